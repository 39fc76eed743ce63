using System.Globalization;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Reading;
using OnlineEm.Persistence;

namespace OnlineEm.ML;

/// <summary>The values of a predicted key, in the order of the keys. A class is found among them by its name.</summary>
/// <param name="Type">The type of the values, or <see cref="TypeCode.Empty"/> if the keys have none.</param>
/// <param name="Names">Each value as text. A key without a value is its number from 0.</param>
internal sealed record ClassKeys(TypeCode Type, string[] Names)
{
    public const string Annotation = "KeyValues";

    /// <summary>
    /// The keys of a label column. One that holds no keys has none until the classes are <see cref="Including"/>.
    /// </summary>
    public static ClassKeys Of(DataViewSchema.Column label)
    {
        if (label.Type is not KeyDataViewType key)
        {
            return new(TypeOf(label.Type), []);
        }

        Guard.Between(key.Count, 1UL, (ulong)Rows.ClassList.MostClasses, $"The number of keys in '{label.Name}'");
        return AnyReader.ValuesOf(label) is { } values
            ? new(TypeOf(InputColumn.ItemOf(values.Type)), AnyReader.NamesOfKeys(label))
            : new(TypeCode.Empty, [.. Enumerable.Range(0, (int)key.Count).Select(index => ClassReader.NameOf(index))]);
    }

    /// <summary>Keys that stand in for those of a label column of this shape.</summary>
    public static ClassKeys Of(SchemaShape.Column label) => new(
        !label.IsKey ? TypeOf(label.ItemType)
        : label.Annotations.Where(one => one.Name == Annotation).Select(one => TypeOf(one.ItemType)).FirstOrDefault(),
        ["0"]);

    public static ClassKeys Read(BinaryReader reader) =>
        new(Guard.Defined((TypeCode)reader.ReadInt32(), nameof(Type)), reader.ReadList(reader.ReadString));

    /// <summary>The keys with a further one for each class that they lack.</summary>
    public ClassKeys Including(IEnumerable<string?> classes) => this with { Names = [.. Names.Union(classes.OfType<string>())] };

    public void Write(BinaryWriter writer)
    {
        writer.Write((int)Type);
        writer.WriteList(Names, writer.Write);
    }

    /// <summary>Adds the values as an annotation of the given kind, if the keys have any.</summary>
    public void AddTo(DataViewSchema.Annotations.Builder annotations, string kind)
    {
        void Add<T>(PrimitiveDataViewType item, Func<string, T> parse) => annotations.Add(
            kind,
            new VectorDataViewType(item, Names.Length),
            (ref VBuffer<T> values) => values = new(Names.Length, [.. Names.Select(parse)]));
        void AddNumbers<T>(NumberDataViewType item) where T : System.Numerics.INumberBase<T> =>
            Add(item, name => T.CreateSaturating(double.Parse(name, CultureInfo.InvariantCulture)));
        Action add = Type switch
        {
            TypeCode.Empty => () => { }
            ,
            TypeCode.Boolean => () => Add(BooleanDataViewType.Instance, name => name == "1"),
            TypeCode.Single => () => AddNumbers<float>(NumberDataViewType.Single),
            TypeCode.Double => () => AddNumbers<double>(NumberDataViewType.Double),
            TypeCode.SByte => () => AddNumbers<sbyte>(NumberDataViewType.SByte),
            TypeCode.Byte => () => AddNumbers<byte>(NumberDataViewType.Byte),
            TypeCode.Int16 => () => AddNumbers<short>(NumberDataViewType.Int16),
            TypeCode.UInt16 => () => AddNumbers<ushort>(NumberDataViewType.UInt16),
            TypeCode.Int32 => () => AddNumbers<int>(NumberDataViewType.Int32),
            TypeCode.UInt32 => () => AddNumbers<uint>(NumberDataViewType.UInt32),
            TypeCode.Int64 => () => AddNumbers<long>(NumberDataViewType.Int64),
            TypeCode.UInt64 => () => AddNumbers<ulong>(NumberDataViewType.UInt64),
            _ => () => Add(TextDataViewType.Instance, name => name.AsMemory()),
        };
        add();
    }

    private static TypeCode TypeOf(DataViewType item) =>
        item is NumberDataViewType or BooleanDataViewType ? System.Type.GetTypeCode(item.RawType) : TypeCode.String;
}
