namespace OnlineEm.Orleans.Messages;

/// <summary>Where a job stands.</summary>
/// <param name="NewPasses">The number and mean log-likelihood of each pass that the caller has not yet heard of.</param>
/// <param name="Model">The saved mixture, once there is one.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.JobStatus")]
internal sealed record JobStatus((int Pass, double MeanLogLikelihood)[] NewPasses, Reply<byte[]> Model);
