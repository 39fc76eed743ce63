namespace OnlineEm.Persistence;

/// <summary>
/// Tagged, length-prefixed parts of a saved body. A reader passes over a section that it does not know, unless the section is
/// marked as required, so a new one needs no new format version.
/// </summary>
internal sealed class Sections
{
    private readonly Dictionary<string, ArraySegment<byte>> _bodies = [];

    private Sections() { }

    /// <summary>Finds the sections at the reader's position, and leaves the reader after them.</summary>
    /// <param name="reader">A reader on an envelope's body, or on a section.</param>
    /// <param name="known">The tags that the caller understands.</param>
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
                    $"The model needs its section '{tag}', which is unknown here. Upgrade to a newer OnlineEm package."
                );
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

    /// <summary>Writes one section. <see cref="End"/> must follow the last.</summary>
    /// <param name="writer">A writer on an envelope's body.</param>
    /// <param name="tag">The section's name.</param>
    /// <param name="isRequired">Whether a reader that passed over the section would score or learn wrongly.</param>
    /// <param name="writeBody">Writes the contents to the same writer.</param>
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
