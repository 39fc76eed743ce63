using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace OnlineEm.Persistence;

/// <summary>Frames saved data: a signature, the format version, the body's length, the body and its checksum.</summary>
/// <remarks>A body is parsed only once it is known to be whole.</remarks>
internal static class Envelope
{
    public const int Version = 2;

    private const int HeaderLength = 20;

    private static ReadOnlySpan<byte> Signature => "OnlineEm"u8;

    public static void Write(Stream stream, Action<BinaryWriter> writeBody)
    {
        using var body = new MemoryStream();
        using var bodyWriter = new BinaryWriter(body);
        writeBody(bodyWriter);
        ReadOnlySpan<byte> bytes = body.GetBuffer().AsSpan(0, (int)body.Length);

        using var writer = new BinaryWriter(stream, Encoding.UTF8, leaveOpen: true);
        writer.Write(Signature);
        writer.Write(Version);
        writer.Write((long)bytes.Length);
        writer.Write(bytes);
        writer.Write(XxHash64.HashToUInt64(bytes));
    }

    public static byte[] ToBytes(Action<BinaryWriter> writeBody)
    {
        using var stream = new MemoryStream();
        Write(stream, writeBody);
        return stream.ToArray();
    }

    public static T Read<T>(Stream stream, Func<BinaryReader, T> readBody)
    {
        try
        {
            using MemoryStream body = ReadCheckedBody(stream, out int version);
            using var reader = new BodyReader(body, version);
            T result = readBody(reader);
            return body.Position == body.Length ? result : throw Damaged("it has data after its end");
        }
        catch (EndOfStreamException)
        {
            throw Damaged("it is cut short");
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            throw Damaged(error.Message.TrimEnd('.'));
        }
    }

    /// <summary>The format version of the body that a reader from <see cref="Read"/> is in.</summary>
    public static int VersionOf(BinaryReader reader) => ((BodyReader)reader).FormatVersion;

    // It has no inner exception, so that GetBaseException finds it inside those that ML.NET wraps it in.
    public static InvalidDataException Damaged(string symptom) =>
        new($"The saved OnlineEm model is damaged: {symptom}. Restore it from a copy, or train it again.");

    private static MemoryStream ReadCheckedBody(Stream stream, out int version)
    {
        Span<byte> header = stackalloc byte[HeaderLength];
        stream.ReadExactly(header);
        if (!header.StartsWith(Signature))
        {
            throw new InvalidDataException(
                "The data is not an OnlineEm model. If it is an ML.NET zip, open it with MLContext.Model.Load.");
        }

        version = BinaryPrimitives.ReadInt32LittleEndian(header[8..]);
        long length = BinaryPrimitives.ReadInt64LittleEndian(header[12..]);
        if (version > Version)
        {
            throw new InvalidDataException(
                $"The model has format version {version}, and this OnlineEm reads up to {Version}. "
                    + "Upgrade to a newer OnlineEm package.");
        }

        if (version < 1 || length < 0 || length > Array.MaxLength)
        {
            throw Damaged("its header is not valid");
        }

        // The buffer grows with the bytes that really arrive, so a false length cannot cause a large allocation.
        var body = new MemoryStream();
        byte[] piece = new byte[1 << 14];
        while (body.Length < length)
        {
            int count = (int)Math.Min(piece.Length, length - body.Length);
            stream.ReadExactly(piece, 0, count);
            body.Write(piece, 0, count);
        }

        stream.ReadExactly(header[..8]);
        body.Position = 0;
        ulong checksum = XxHash64.HashToUInt64(body.GetBuffer().AsSpan(0, (int)length));
        return BinaryPrimitives.ReadUInt64LittleEndian(header) == checksum ? body : throw Damaged("its checksum does not match");
    }

    private sealed class BodyReader(Stream body, int version) : BinaryReader(body)
    {
        public int FormatVersion => version;
    }
}
