using System.Numerics.Tensors;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>The search's rows in one encoding.</summary>
internal sealed class EncodedSample
{
    private RowBlock? _unwhitened;

    public EncodedSample(TableEncoding encoding, RowRange rows, double logSteps)
    {
        (Encoding, LogSteps) = (encoding, logSteps);
        var block = new RowBlock(encoding.Width, rows.Count * (encoding.Width + 2L) * sizeof(double));
        double[] cells = new double[encoding.Width];
        for (int i = 0; i < rows.Count; i++)
        {
            Interruption.Check();
            LogJacobian += rows.WeightAt(i) * encoding.Encode(rows[i].Values, cells);
            block.Add(new Row(cells), rows.WeightAt(i));
        }

        Rows = block.All;
    }

    public TableEncoding Encoding { get; }

    public RowRange Rows { get; }

    public bool FewValuesAreCategories { get; init; }

    /// <summary>What turns the log-likelihood of the encoded rows into that of the rows themselves.</summary>
    public double LogJacobian { get; }

    /// <summary>What more makes it comparable with that of an encoding in which columns of few values are categories.</summary>
    public double LogSteps { get; }

    /// <summary>The rows with the columns from the given one on in their own units, and not standardised.</summary>
    public RowBlock Unwhitened(int firstColumn) => LazyInitializer.EnsureInitialized(ref _unwhitened, () =>
    {
        double[] units = [.. Enumerable.Range(0, Encoding.Width).Select(j =>
            Encoding.SourceOf(j) >= firstColumn ? Encoding.PlanAt(j).Scale.Spread : 1)];
        (var block, double[] cells) = (new RowBlock(units.Length, Rows.Block.Bytes), new double[units.Length]);
        for (int i = 0; i < Rows.Count; i++)
        {
            TensorPrimitives.Multiply(Rows[i].Values, units, cells);
            block.Add(new Row(cells), Rows.WeightAt(i));
        }

        return block;
    });
}
