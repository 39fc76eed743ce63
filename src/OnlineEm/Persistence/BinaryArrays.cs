namespace OnlineEm.Persistence;

/// <summary>Arrays in a saved body: a count, then the items.</summary>
internal static class BinaryArrays
{
    public static void WriteDoubles(this BinaryWriter writer, ReadOnlySpan<double> values)
    {
        writer.Write(values.Length);
        foreach (double value in values)
        {
            writer.Write(value);
        }
    }

    /// <summary>Reads an array of finite numbers, whose length must be <paramref name="expected"/> if that is given.</summary>
    public static double[] ReadDoubles(this BinaryReader reader, int? expected = null, bool allowMissing = false)
    {
        double[] values = new double[reader.ReadCount(sizeof(double))];
        foreach (ref double value in values.AsSpan())
        {
            value = reader.ReadDouble();
        }

        bool isValid = values.Length == (expected ?? values.Length)
            && Array.TrueForAll(values, value => double.IsFinite(value) || (allowMissing && double.IsNaN(value)));
        return isValid ? values : throw Envelope.Damaged("an array has the wrong length or a value that is not finite");
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        Array.ForEach([.. items], write);
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadCount(leastBytesPerItem: 1)).Select(_ => read())];

    /// <summary>Reads a count, and checks that the rest of the body can hold so many items.</summary>
    public static int ReadCount(this BinaryReader reader, long leastBytesPerItem)
    {
        int count = reader.ReadInt32();
        long most = (reader.BaseStream.Length - reader.BaseStream.Position) / leastBytesPerItem;
        return count >= 0 && count <= most ? count : throw Envelope.Damaged("it claims more data than it holds");
    }
}
