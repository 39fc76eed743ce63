namespace OnlineEm.Persistence;

/// <summary>Tagged, length-prefixed parts of a saved body.</summary>
/// <remarks>A reader skips an unknown section unless it is marked required, so a new one needs no new format version.</remarks>
internal sealed class Sections
{
    private readonly Dictionary<string, ArraySegment<byte>> _bodies = [];

    private Sections() { }

    /// <summary>Indexes the sections at the reader's position, and moves past them. Required ones must be known.</summary>
    public static Sections Read(BinaryReader reader, params ReadOnlySpan<string> known)
    {
        var sections = new Sections();
        var stream = (MemoryStream)reader.BaseStream;
        stream.TryGetBuffer(out ArraySegment<byte> bytes);
        for (string tag; (tag = reader.ReadString()).Length > 0;)
        {
            if (reader.ReadBoolean() && !known.Contains(tag))
            {
                throw new InvalidDataException(
                    $"The model needs its section '{tag}', which is unknown here. Upgrade to a newer OnlineEm package.");
            }

            int length = reader.ReadCount(leastBytesPerItem: 1);
            if (!sections._bodies.TryAdd(tag, bytes.Slice((int)stream.Position, length)))
            {
                throw Envelope.Damaged($"it has the section '{tag}' twice");
            }

            stream.Position += length;
        }

        return sections;
    }

    /// <summary>Writes one section, whose body goes to the same writer. <see cref="End"/> must follow the last.</summary>
    /// <remarks>A section is required if a reader that skipped it would score or learn wrongly.</remarks>
    public static void Write(BinaryWriter writer, string tag, bool isRequired, Action writeBody)
    {
        writer.Write(tag);
        writer.Write(isRequired);
        writer.Write(0);
        long start = writer.BaseStream.Position;
        writeBody();
        long end = writer.BaseStream.Position;
        writer.BaseStream.Position = start - sizeof(int);
        writer.Write((int)(end - start));
        writer.BaseStream.Position = end;
    }

    public static void End(BinaryWriter writer) => writer.Write("");

    /// <summary>A reader on a section, or null if there is none of that tag.</summary>
    public BinaryReader? Find(string tag) =>
        _bodies.TryGetValue(tag, out ArraySegment<byte> body)
            ? new BinaryReader(new MemoryStream(body.Array!, body.Offset, body.Count, writable: false, publiclyVisible: true))
            : null;

    public BinaryReader this[string tag] => Find(tag) ?? throw Envelope.Damaged($"it lacks the section '{tag}'");
}
