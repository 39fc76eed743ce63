using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>A zeroed work matrix from the pool. Its rows are padded for <see cref="PlaneRotations"/>.</summary>
internal readonly ref struct Grid : IDisposable
{
    private readonly Rented<double> _rented;

    public Grid(int rows, int columns)
    {
        (Rows, Columns, Stride) = (rows, columns, PlaneRotations.Padded(columns));
        _rented = new Rented<double>(rows * Stride);
        Values = _rented.Span;
        Values.Clear();
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public Span<double> Values { get; }

    /// <summary>A row with its padding.</summary>
    public Span<double> this[int row] => Values.Slice(row * Stride, Stride);

    public ref double this[int row, int column] => ref Values[(row * Stride) + column];

    public void Dispose() => _rented.Dispose();
}
