namespace OnlineEm.Orleans.Messages;

/// <summary>Bytes that may be too many for one message. The receiver asks for them part by part.</summary>
internal sealed class Parcel(byte[] bytes)
{
    private readonly ulong _hash = new Fingerprint().Add<byte>(bytes).Value;

    /// <summary>The part is empty if the offset is past the end, as when the receiver began on a longer parcel.</summary>
    public Part Cut(int offset, int mostBytes)
    {
        offset = Math.Min(offset, bytes.Length);
        return new(_hash, bytes.Length, offset, bytes.AsSpan(offset, Math.Min(mostBytes, bytes.Length - offset)).ToArray());
    }
}
