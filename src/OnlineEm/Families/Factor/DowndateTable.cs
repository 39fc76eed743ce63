using OnlineEm.Kernels;

namespace OnlineEm.Families.Factor;

/// <summary>What each column adds to each component's density, in the layout of <see cref="Kernel.DowndateDensities"/>.</summary>
/// <remarks>It is built when a gap is first met, so complete rows never pay for it.</remarks>
internal sealed class DowndateTable(FactorBlock block)
{
    private readonly Lock _gate = new();
    private readonly AlignedBuffer _values = new();
    private volatile bool _isCurrent;

    /// <summary>Called when the parameters change, which they never do while rows are scored.</summary>
    public void Invalidate() => _isCurrent = false;

    /// <summary>[width, factors + 2, padded components], for gaps that were filled with the columns' centres.</summary>
    public ReadOnlySpan<double> Read()
    {
        int padded = Kernel.Padded(block.Count), length = block.Width * (block.Factors + 2) * padded;
        if (!_isCurrent)
        {
            lock (_gate)
            {
                for (int k = 0; k < block.Count && !_isCurrent; k++)
                {
                    block.Covariance(k).WriteDowndates(block.Scales.Centres, block.Mean(k), _values.Take(length)[k..], padded);
                }

                _isCurrent = true;
            }
        }

        return _values.Take(length);
    }
}
