namespace OnlineEm.Model;

/// <summary>The shape of one component's statistics, and how two sets of them merge.</summary>
internal class StatisticLayout(int length)
{
    public int Length => length;

    /// <summary>
    /// Makes <paramref name="target"/> the statistics of a pool in which <paramref name="other"/> has the given share of the
    /// mass. Plain averages, the default, interpolate.
    /// </summary>
    public virtual void Blend(Span<double> target, ReadOnlySpan<double> other, double share) => Interpolate(target, other, share);

    /// <summary>Moves each value the given share of the way toward the other. Equal values stay exactly as they are.</summary>
    public static void Interpolate(Span<double> target, ReadOnlySpan<double> other, double share)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] += share * (other[i] - target[i]);
        }
    }
}
