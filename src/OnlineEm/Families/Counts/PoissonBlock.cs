using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Independent Poisson columns, by their means: Cappé and Moulines (17-19).</summary>
internal sealed class PoissonBlock(ColumnScales scales, int count) : CountBlock(scales, count), IConditional
{
    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Width; j++)
        {
            // Math.NET's sampler returns an int. Long before that overflows, the normal distribution is as good.
            double mean = ParametersOf(component)[j];
            row[j] = mean < 1e8 ? Poisson.Sample(random, mean) : Math.Round(Normal.Sample(random, mean, Math.Sqrt(mean)));
        }
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        for (int j = 0; j < Width; j++)
        {
            laws[j] = double.IsNaN(row[j]) ? LawOf(ParametersOf(component)[j]) : null;
        }
    }

    public override Formula Score(Formula cells, Formula logWeights)
    {
        if (Parameters.Max() < LargeCount)
        {
            return base.Score(cells, logWeights);
        }

        Formula OverPresent(Formula terms) => cells.IsNaN().Then(0, terms).Sum();
        return logWeights + OverPresent(SpecialFormulas.LogPoissonPeak(cells))
            - Formula.Join(Count, k => OverPresent(SpecialFormulas.PoissonDeviance(cells, ParametersOf(k).ToArray())));
    }

    protected override double LogBase(ReadOnlySpan<double> values) => -GammaFunctions.SumCounts(values).LogFactorials;

    protected override Formula LogBase(Formula counts) => -SpecialFormulas.LogFactorial(counts).Sum();

    protected override double LogDensityOfLargeCounts(int component, ReadOnlySpan<double> row)
    {
        double total = 0;
        for (int j = 0; j < Width; j++)
        {
            total += double.IsNaN(row[j]) ? 0 : GammaFunctions.LogPoisson(row[j], ParametersOf(component)[j]);
        }

        return total;
    }

    protected override void GetExpNatural(ReadOnlySpan<double> parameters, Span<double> odds) => parameters.CopyTo(odds);

    protected override void GetLogNormalizers(ReadOnlySpan<double> parameters, Span<double> terms) => parameters.CopyTo(terms);

    // The series behind the exact distribution function grows with the mean, and by then the normal one is as good.
    private static CellLaw LawOf(double mean) => mean < 1e6
        ? new(mean, mean, count => count < 0 ? 0 : Poisson.CDF(Math.Max(mean, 1e-300), Math.Floor(count))) { IsWhole = true }
        : new(mean, mean, count => Normal.CDF(mean, Math.Sqrt(mean), Math.Floor(count) + 0.5)) { IsWhole = true };
}
