namespace OnlineEm.Orleans.Messages;

/// <summary>A run of a <see cref="Parcel"/>'s bytes that fits in one message.</summary>
/// <param name="Hash">The hash of the whole parcel.</param>
/// <param name="Length">The length of the whole parcel.</param>
/// <param name="Offset">Where in the parcel these bytes begin.</param>
/// <param name="Bytes">The bytes.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.Part")]
internal sealed record Part(ulong Hash, int Length, int Offset, byte[] Bytes);
