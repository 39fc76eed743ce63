using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>The columns of a schema that make a mixture's row: one of numbers or, for a table, several of any kind.</summary>
internal sealed class FeatureColumns
{
    private readonly ColumnNames _names;

    public FeatureColumns(DataViewSchema schema, ColumnNames names)
    {
        _names = names;
        Columns = names.IsTable
            ? [.. names.Inputs.Select(name => InputColumn.FindAny(schema, name, isAlone: names.Inputs.Length == 1))]
            : [InputColumn.Find(schema, names.Features, "feature", allowVector: true)];
        Width = Columns.Sum(InputColumn.WidthOf);
    }

    public DataViewSchema.Column[] Columns { get; }

    /// <summary>The number of values in a row, or 0 if only the rows can tell.</summary>
    public int Width { get; }

    /// <summary>A table's cells. There are none for a plain feature column, or if the width is unknown.</summary>
    public Cell[] Cells => field ??= _names.IsTable ? Describe() : [];

    /// <summary>The name of each value of a row, or none.</summary>
    public string[] Names() => _names.IsTable ? [.. Cells.Select(cell => cell.Name)] : SlotNames.Read(Columns[0]);

    /// <summary>Refuses columns that differ in width or kind from those that a mixture was fitted to.</summary>
    public void RequireFit(Mixture mixture)
    {
        InputColumn.RequireWidth(string.Join("' with '", Columns.Select(one => one.Name)), Width, _names.FeatureCount(mixture));
        LevelTexts.RequireSameKinds(mixture, Cells);
    }

    /// <param name="row">The row or cursor.</param>
    /// <param name="texts">Collects the texts that are read, if they are wanted.</param>
    public CellReader Open(DataViewRow row, TextCollector? texts = null)
    {
        var parts = new CellReader[Columns.Length];
        for (int i = 0, end = 0; i < parts.Length; i++)
        {
            int first = end;
            end += InputColumn.WidthOf(Columns[i]);
            parts[i] = AnyReader.For(row, Columns[i], texts is null ? null : (slot, code, text) =>
                texts.Offer(first + slot, code, text));
        }

        return parts.Length == 1 ? parts[0] : new JoinedReader(row, Columns, parts, Width);
    }

    // A slot is called by its own name, and by its column's too if another cell has the same.
    private Cell[] Describe()
    {
        (DataViewSchema.Column Column, string Name, bool IsSlot)[] slots = [.. Columns.SelectMany(column =>
        {
            string[] names = SlotNames.Read(column);
            return Enumerable.Range(0, InputColumn.WidthOf(column)).Select(slot =>
                column.Type is not VectorDataViewType ? (column, column.Name, false)
                : names.ElementAtOrDefault(slot) is { Length: > 0 } name ? (column, name, true)
                : (column, $"{column.Name}.{slot}", false));
        })];
        Dictionary<string, int> uses = slots.CountBy(slot => slot.Name).ToDictionary();
        Cell[] cells = Array.ConvertAll(slots, slot =>
        {
            string name = slot.IsSlot && uses[slot.Name] > 1 ? $"{slot.Column.Name}.{slot.Name}" : slot.Name;
            ColumnModel model = _names.Models.GetValueOrDefault(name, _names.Models.GetValueOrDefault(slot.Column.Name));
            bool isCategory = InputColumn.ItemOf(slot.Column.Type) is TextDataViewType or KeyDataViewType or BooleanDataViewType;
            return new Cell(name, AnyReader.IsText(slot.Column), model, isCategory);
        });
        string[] known = [.. slots.Select(slot => slot.Column.Name).Union(cells.Select(cell => cell.Name))];
        return _names.Models.Keys.Except(known).FirstOrDefault() is not { } unknown
            ? cells
            : throw new ArgumentException(
                $"{nameof(MixtureOptions.ColumnModels)} names '{unknown}', which is no input column or slot of known size. "
                    + (Width == 0 ? "Give the vector a size." : $"Name one of: {string.Join(", ", known.Take(20))}."));
    }

    private sealed class JoinedReader(DataViewRow input, DataViewSchema.Column[] columns, CellReader[] parts, int width)
        : CellReader
    {
        private readonly double[] _cells = new double[width];
        private readonly int[] _widths = Array.ConvertAll(columns, InputColumn.WidthOf);

        public override Row Read()
        {
            for (int i = 0, first = 0; i < parts.Length; first += _widths[i++])
            {
                Row part = parts[i].Read();
                if (part.Width != _widths[i])
                {
                    throw WrongWidth(i, part.Width);
                }

                part.CopyTo(_cells.AsSpan(first, part.Width));
            }

            return new Row(_cells);
        }

        private ArgumentException WrongWidth(int i, int found)
        {
            const string Remedy = "Give every row that length, with gaps for the values that it lacks.";
            string cause = $"has {found} values in the column '{columns[i].Name}', whose size is {_widths[i]}";
            return new MixtureError(MixtureErrorKind.WrongLength, cause.Replace('`', '\''), Remedy) { Row = input.Position }
                .AttachTo(new ArgumentException($"Row {input.Position} {cause}. {Remedy}"));
        }
    }
}
