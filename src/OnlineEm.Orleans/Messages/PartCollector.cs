namespace OnlineEm.Orleans.Messages;

/// <summary>Puts a <see cref="Parcel"/> together from parts that may be lost or repeated.</summary>
internal sealed class PartCollector
{
    private ulong? _hash;
    private byte[] _bytes = [];

    /// <summary>The offset of the part to ask for next.</summary>
    public int Received { get; private set; }

    /// <summary>Takes a part, and returns the parcel's bytes once they are all here.</summary>
    public byte[]? Add(Part part)
    {
        // A silo that takes over from a lost one may compute other last bits. Parts of the two answers must not be mixed.
        if (part.Hash != _hash)
        {
            (_hash, _bytes, Received) = (part.Hash, new byte[part.Length], 0);
        }

        if (part.Offset == Received)
        {
            part.Bytes.CopyTo(_bytes, Received);
            Received += part.Bytes.Length;
        }

        return Received == _bytes.Length ? _bytes : null;
    }
}
