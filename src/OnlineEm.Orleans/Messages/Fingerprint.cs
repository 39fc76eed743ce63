using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace OnlineEm.Orleans.Messages;

/// <summary>A hash that is the same in every process, by which rows and requests are recognised.</summary>
internal sealed class Fingerprint
{
    private readonly XxHash3 _hash = new();

    public ulong Value => _hash.GetCurrentHashAsUInt64();

    public Fingerprint Add<T>(params ReadOnlySpan<T> items)
        where T : struct
    {
        _hash.Append(MemoryMarshal.AsBytes([items.Length]));
        _hash.Append(MemoryMarshal.AsBytes(items));
        return this;
    }

    public Fingerprint Add(ModelData[] models) =>
        models.SelectMany(model => model.Arrays).Aggregate(this, (sum, array) => sum.Add<double>(array));
}
