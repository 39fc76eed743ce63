namespace OnlineEm.Formulas;

/// <summary>A calculation that gives each row a vector of doubles. It is only recorded, for an exporter to translate.</summary>
/// <remarks>Arithmetic is cell by cell. An operand of width 1 is broadcast, and an array is a constant.</remarks>
internal sealed class Formula
{
    public Formula(Operation operation, int width, params Formula[] operands) =>
        (Operation, Width, Operands) = (operation, width, operands);

    public Operation Operation { get; }

    public int Width { get; }

    public Formula[] Operands { get; }

    /// <summary>The operation's own numbers: a constant, a matrix or table row by row, or the indices of columns.</summary>
    public double[] Numbers { get; private init; } = [];

    public static implicit operator Formula(double value) => new[] { value };

    public static implicit operator Formula(double[] values) => new(Operation.Constant, values.Length) { Numbers = values };

    public static Formula operator +(Formula left, Formula right) => CellByCell(Operation.Add, left, right);

    public static Formula operator -(Formula left, Formula right) => CellByCell(Operation.Subtract, left, right);

    public static Formula operator *(Formula left, Formula right) => CellByCell(Operation.Multiply, left, right);

    public static Formula operator /(Formula left, Formula right) => CellByCell(Operation.Divide, left, right);

    public static Formula operator -(Formula value) => -1 * value;

    public static Condition operator <(Formula left, Formula right) => new(CellByCell(Operation.Less, left, right));

    public static Condition operator >(Formula left, Formula right) => right < left;

    public static Formula CellByCell(Operation operation, params Formula[] operands)
    {
        int width = operands.Max(operand => operand.Width);
        return Array.TrueForAll(operands, operand => operand.Width == width || operand.Width == 1)
            ? new(operation, width, operands)
            : throw new InvalidOperationException($"The operands of {operation} differ in width.");
    }

    /// <summary>A constant whose cells are given by their indices.</summary>
    public static Formula Constant(int width, Func<int, double> cell) => Enumerable.Range(0, width).Select(cell).ToArray();

    /// <summary>The parts side by side. None may be a constant.</summary>
    public static Formula Join(params Formula[] parts) =>
        parts.Length == 1 ? parts[0] : new(Operation.Join, parts.Sum(part => part.Width), parts);

    public static Formula Join(int count, Func<int, Formula> part) => Join([.. Enumerable.Range(0, count).Select(part)]);

    public Formula Abs() => CellByCell(Operation.Abs, this);

    public Formula Log() => CellByCell(Operation.Log, this);

    public Formula Exp() => CellByCell(Operation.Exp, this);

    public Formula Sqrt() => CellByCell(Operation.Sqrt, this);

    /// <summary>The whole part of a number within the range of a 64-bit integer.</summary>
    public Formula Truncate() => CellByCell(Operation.Truncate, this);

    public Formula RoundToSingle() => CellByCell(Operation.RoundToSingle, this);

    public Condition Is(Formula other) => new(CellByCell(Operation.Equal, this, other));

    public Condition IsNaN() => new(CellByCell(Operation.IsNaN, this));

    public Formula Sum() => new(Operation.Sum, 1, this);

    public Formula Largest() => new(Operation.Largest, 1, this);

    /// <summary>The index of the first cell that is largest.</summary>
    public Formula IndexOfLargest() => new(Operation.IndexOfLargest, 1, this);

    /// <summary>The product with a matrix of [width, columns], whose entries are given by their row and column.</summary>
    public Formula Times(int columns, Func<int, int, double> entry) =>
        new(Operation.Times, columns, this) { Numbers = Tabulate(Width, columns, entry) };

    /// <summary>The cells at the given indices, which may repeat.</summary>
    public Formula Columns(IEnumerable<int> indices)
    {
        int[] chosen = [.. indices];
        return chosen.SequenceEqual(Enumerable.Range(0, Width))
            ? this
            : new(Operation.Columns, chosen.Length, this) { Numbers = Array.ConvertAll(chosen, index => (double)index) };
    }

    public Formula Columns(int first, int count) => Columns(Enumerable.Range(first, count));

    /// <summary>Takes each cell for an index, and gives the table's entry there.</summary>
    public Formula Pick(double[] table) => new(Operation.Pick, Width, this) { Numbers = table };

    /// <summary>Takes each cell for the index of a row in a table of [rows, columns], and adds up those rows.</summary>
    public Formula SumOfRows(int rows, int columns, Func<int, int, double> entry) =>
        new(Operation.SumOfRows, columns, this) { Numbers = Tabulate(rows, columns, entry) };

    private static double[] Tabulate(int rows, int columns, Func<int, int, double> entry)
    {
        Interruption.Check();
        return [.. Enumerable.Range(0, rows * columns).Select(at => entry(at / columns, at % columns))];
    }
}
