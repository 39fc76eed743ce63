using OnlineEm.Kernels;

namespace OnlineEm.Families.Factor;

/// <summary>The parameters column by column, as the kernels need them to take a row's gaps out.</summary>
/// <remarks>It is built when a gap is first met, so complete rows never pay for it.</remarks>
internal sealed class DowndateTable(FactorBlock block, double[] roundingVariances)
{
    private readonly Lock _gate = new();
    private readonly AlignedBuffer _lanes = new(), _columns = new();
    private readonly int _columnsLength = FactorColumns.Length(block.Width, block.Factors);
    private volatile bool _isCurrent;

    /// <summary>Called when the parameters change, which they never do while rows are scored.</summary>
    public void Invalidate() => _isCurrent = false;

    /// <summary>
    /// The table of <see cref="Kernel.DowndateDensities"/>, for gaps that were filled with the columns' centres.
    /// </summary>
    public ReadOnlySpan<double> Read()
    {
        int padded = Kernel.Padded(block.Count), length = block.Width * (block.Factors + 2) * padded;
        if (!_isCurrent)
        {
            lock (_gate)
            {
                for (int k = 0; k < block.Count && !_isCurrent; k++)
                {
                    block.Covariance(k).WriteDowndates(block.Scales.Centres, block.Mean(k), _lanes.Take(length)[k..], padded);
                    WriteColumns(k);
                }

                _isCurrent = true;
            }
        }

        return _lanes.Take(length);
    }

    /// <summary>One component, after <see cref="Read"/>.</summary>
    public FactorColumns Columns(int component) =>
        new(block.Width, block.Factors, _columns.Take(block.Count * _columnsLength)[(component * _columnsLength)..]);

    private void WriteColumns(int component)
    {
        FactorColumns columns = Columns(component);
        ReadOnlySpan<double> loadings = block.Loadings(component), noise = block.Covariance(component).Noise;
        block.Covariance(component).Precision.CopyTo(columns.Precision);
        for (int j = 0; j < block.Width; j++)
        {
            Span<double> column = columns[j], rest = column[columns.Padded..];
            for (int f = 0; f < block.Factors; f++)
            {
                column[f] = loadings[(f * block.Width) + j];
            }

            // The M-step adds the rounding variance again, so it would otherwise build up in a column of many gaps.
            rest[FactorColumns.ImputedNoise] = Math.Max(0, noise[j] - roundingVariances[j]);
            (rest[FactorColumns.Mean], rest[FactorColumns.InverseNoise]) = (block.Mean(component)[j], 1 / noise[j]);
        }
    }
}
