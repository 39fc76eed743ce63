namespace OnlineEm.Model;

/// <summary>The shape of one component's statistics, and how two sets of them merge.</summary>
internal class StatisticLayout(int length)
{
    public int Length => length;

    /// <summary>Pools <paramref name="other"/> into <paramref name="target"/>, with the given share of the total mass.</summary>
    /// <remarks>The default, a weighted mean, is right for statistics that are plain averages.</remarks>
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
