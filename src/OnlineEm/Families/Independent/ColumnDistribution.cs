using MathNet.Numerics.Statistics;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Independent;

/// <summary>The distribution of one column in one cluster: an exponential family with one statistic per parameter.</summary>
/// <remarks>The members that a user's own family supplies are described on <see cref="CustomFamily"/>.</remarks>
internal abstract class ColumnDistribution
{
    public abstract int ParameterCount { get; }

    /// <summary>The ends of the support where the density is undefined. Values there move inward by the grain.</summary>
    public virtual (double Low, double High) OpenEnds => (double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The ends of the support, open or not.</summary>
    protected virtual (double Low, double High) Ends => OpenEnds;

    public abstract double GetStatistics(double value, Span<double> statistics);

    public abstract double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural);

    public abstract void Maximize(ReadOnlySpan<double> statistics, double grain, Span<double> parameters);

    public abstract double Sample(ReadOnlySpan<double> parameters, Random random);

    /// <summary>The distribution of a cell. By default it is that of 4,000 draws, which are always the same.</summary>
    public virtual CellLaw LawOf(double[] parameters)
    {
        Random random = Draw.Generator(0);
        double[] draws = [.. Enumerable.Range(0, 4000).Select(_ => Sample(parameters, random)).Order()];
        double Cdf(double value) => SortedArrayStatistics.QuantileRank(draws, value, RankDefinition.EmpiricalCDF);
        return new(draws.Mean(), draws.Variance(), Cdf) { IsWhole = Array.TrueForAll(draws, double.IsInteger) };
    }

    /// <summary>Whether the parameters stand at a bound that keeps the density finite.</summary>
    public virtual bool IsAtBound(ReadOnlySpan<double> parameters, double grain) => false;

    /// <summary>A variance-stabilising transform, applied before k-means in a start.</summary>
    public virtual double Stabilize(double value) => value;

    /// <summary><see cref="GetStatistics(double, Span{double})"/> for a whole column. It adds log h to the last span.</summary>
    public virtual void GetStatistics(ReadOnlySpan<double> values, Columns<double> statistics, Span<double> logBases)
    {
        Span<double> one = stackalloc double[ParameterCount];
        for (int i = 0; i < values.Length; i++)
        {
            logBases[i] += GetStatistics(values[i], one);
            for (int s = 0; s < one.Length; s++)
            {
                statistics.Values[(s * statistics.Stride) + i] = one[s];
            }
        }
    }

    /// <summary>Each statistic of all the columns, as a formula. A custom family has none.</summary>
    public virtual Formula[] GetStatistics(Formula values) => throw new NotSupportedException();

    /// <summary>Measures the columns. Each one's grain is half the distance from an end to the values nearest to it.</summary>
    public ColumnScales Measure(RowRange sample, RowShuffle shuffle) =>
        ColumnScales.Measure(sample, shuffle) with { Grains = BoundaryRule.Grains(sample, Ends, double.IsFinite(OpenEnds.Low)) };

    /// <summary>The value itself, unless it lies on an open end.</summary>
    public static double Inside(double value, (double Low, double High) ends, double grain) =>
        value <= ends.Low + 1e-300 ? ends.Low + Math.Max(grain, 1e-300)
        : value >= ends.High ? ends.High - Math.Max(grain, 1e-15)
        : value;

    public static Formula Inside(Formula values, (double Low, double High) ends, double[] grains)
    {
        Formula Moved(double end) => Array.ConvertAll(grains, grain => Inside(end, ends, grain));
        return (values > ends.Low + 1e-300).Then((values < ends.High).Then(values, Moved(ends.High)), Moved(ends.Low));
    }
}
