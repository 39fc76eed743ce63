using OnlineEm.Kernels;

namespace OnlineEm.Rows;

/// <summary>A bounded list of weighted numbers, for quantiles in which a weight counts as a frequency.</summary>
internal sealed class WeightedValues(int capacity)
{
    private readonly double[] _values = new double[capacity], _weights = new double[capacity];
    private bool _sorted;

    public int Count { get; private set; }

    public bool IsFull => Count == capacity;

    public void Clear() => Count = 0;

    public void Add(double value, double weight)
    {
        (_values[Count], _weights[Count]) = (value, weight);
        Count++;
        _sorted = false;
    }

    /// <summary>The median, or 0 if there are no values.</summary>
    public double Median()
    {
        Span<double> median = stackalloc double[1];
        Quantiles(median);
        return median[0];
    }

    /// <summary>The median of the gaps between evenly spaced quantiles, ties apart, or 0 if there is no gap.</summary>
    public double MedianGap(int quantiles)
    {
        Span<double> gaps = stackalloc double[quantiles];
        Quantiles(gaps);
        int count = 0;
        for (int i = 1; i < quantiles; i++)
        {
            double gap = gaps[i] - gaps[i - 1];
            if (gap > 0)
            {
                gaps[count++] = gap;
            }
        }

        gaps[..count].Sort();
        return count == 0 ? 0 : gaps[(count - 1) / 2];
    }

    /// <summary>Replaces each value by its distance from <paramref name="origin"/>, and drops those at the origin.</summary>
    public void ToDistancesFrom(double origin)
    {
        int count = Count;
        Clear();
        for (int i = 0; i < count; i++)
        {
            if (_values[i] != origin)
            {
                Add(Math.Abs(_values[i] - origin), _weights[i]);
            }
        }
    }

    /// <summary>The values at the middles of equal shares of the weight.</summary>
    private void Quantiles(Span<double> quantiles)
    {
        if (!_sorted)
        {
            _values.AsSpan(0, Count).Sort(_weights.AsSpan(0, Count));
            _sorted = true;
        }

        quantiles.Clear();
        double share = Kernel.Native.Sum(_weights.AsSpan(0, Count)) / quantiles.Length, passed = 0;
        for (int i = 0, q = 0; i < Count; i++)
        {
            passed += _weights[i];
            while (q < quantiles.Length && passed >= (q + 0.5) * share)
            {
                quantiles[q++] = _values[i];
            }
        }
    }
}
