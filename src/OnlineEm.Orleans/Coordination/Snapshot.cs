using System.Runtime.InteropServices;
using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Coordination;

/// <summary>Where an algorithm stood at the end of a pass.</summary>
/// <param name="Key">The hash of the run's settings, rows and start. No other run may go on from this snapshot.</param>
/// <param name="Trace">The mean log-likelihood of each pass so far, which the model's report needs.</param>
/// <param name="State">The algorithm's own state, in an <see cref="Envelope"/>.</param>
internal sealed record Snapshot(ulong Key, double[] Trace, byte[] State)
{
    public static Snapshot Read(BinaryReader reader) =>
        new(reader.ReadUInt64(), MemoryMarshal.Cast<byte, double>(ReadBytes(reader)).ToArray(), ReadBytes(reader));

    public void Write(BinaryWriter writer)
    {
        writer.Write(Key);
        WriteBytes(writer, MemoryMarshal.AsBytes(Trace.AsSpan()));
        WriteBytes(writer, State);
    }

    private static byte[] ReadBytes(BinaryReader reader) => reader.ReadBytes(reader.ReadCount(1));

    private static void WriteBytes(BinaryWriter writer, ReadOnlySpan<byte> bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }
}
