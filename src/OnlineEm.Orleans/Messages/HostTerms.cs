namespace OnlineEm.Orleans.Messages;

/// <summary>What the tool's jobs ask of the silos, beyond what a trainer says.</summary>
/// <param name="Layout">How a shard's source is to be read, in the host's own terms. It is passed on unread.</param>
/// <param name="WaitsForSilos">Whether a shard that no silo offers is waited for, as its silo may be restarting.</param>
/// <param name="Revision">What changes with the shards' rows, so that a job still running on the old ones is not joined.</param>
internal sealed record HostTerms(string Layout = "", bool WaitsForSilos = false, string Revision = "");
