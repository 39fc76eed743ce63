using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Multinomial components with Dirichlet priors: Brochu, de Freitas and Bao, section 2.</summary>
/// <remarks>The parameters are the terms' probabilities, then the mean length of a row, which the density ignores.</remarks>
internal sealed class MultinomialBlock(MultinomialFamily family, ColumnScales scales, int count)
    : CountBlock(scales, count, allowsMissing: false, extraParameters: 1), IPrior
{
    private const double LeastProbability = 1e-100;
    private const double MostSampledWords = 1e8;

    // The linear form of the log-density has a rounding error of about 1e-5 on a row this long.
    private const double LongestLinearRow = 1e9;

    public override (int Own, int Shared) FreeParameters => (Width - 1, 0);

    public double LogPrior() => family.PseudoCount * Coefficients.Sum();

    // k-means would divide the rows by their lengths, which the model ignores.
    public override bool IsReliable => true;

    private bool HasLongRows => Enumerable.Range(0, Count).Any(k => ParametersOf(k)[^1] >= LargeCount);

    /// <summary>Inverse-CDF sampling. The uniform draws are sorted, so one pass over the probabilities places them all.</summary>
    public override void Sample(int component, Random random, Span<double> row)
    {
        ReadOnlySpan<double> parameters = ParametersOf(component);
        double length = Math.Max(1, Math.Round(parameters[^1]));
        if (!(length <= MostSampledWords))
        {
            string size = FormattableString.Invariant($"{length:N0} counts, and the limit is {MostSampledWords:N0}");
            throw new InvalidOperationException(
                $"A sampled row would hold {size}. Build a MultinomialMixture with these probabilities and a smaller rowLength.");
        }

        using var draws = new Rented<double>((int)length);
        foreach (ref double draw in draws.Span)
        {
            draw = random.NextDouble();
        }

        draws.Span.Sort();
        row.Clear();
        int term = 0;
        double passed = parameters[0];
        foreach (double draw in draws.Span)
        {
            while (draw >= passed && term < Width - 1)
            {
                passed += parameters[++term];
            }

            row[term]++;
        }
    }

    /// <summary>The log of the multinomial coefficient.</summary>
    public static double LogCoefficient(ReadOnlySpan<double> values)
    {
        (double length, double logFactorials) = GammaFunctions.SumCounts(values);
        return GammaFunctions.LogFactorial(length) - logFactorials;
    }

    public override Condition? IsBeyondFormula(Formula cells) => HasLongRows ? null : cells.Sum() > LongestLinearRow;

    public override Formula Score(Formula cells, Formula logWeights)
    {
        if (!HasLongRows)
        {
            return base.Score(cells, logWeights);
        }

        Formula length = cells.Sum();
        Formula Means(int k) => length * Formula.Constant(Width, j => Math.Max(ParametersOf(k)[j], LeastProbability));
        return logWeights + SpecialFormulas.LogPoissonPeak(cells).Sum() - SpecialFormulas.LogPoissonPeak(length)
            - Formula.Join(Count, k => SpecialFormulas.PoissonDeviance(cells, Means(k)).Sum());
    }

    protected override double LogBase(ReadOnlySpan<double> values) => LogCoefficient(values);

    protected override Formula LogBase(Formula counts) =>
        SpecialFormulas.LogFactorial(counts.Sum()) - SpecialFormulas.LogFactorial(counts).Sum();

    // A multinomial is independent Poisson counts, given their total.
    protected override double LogDensityOfLargeCounts(int component, ReadOnlySpan<double> row)
    {
        double length = TensorPrimitives.Sum(row), total = -GammaFunctions.LogPoisson(length, length);
        for (int j = 0; j < Width; j++)
        {
            total += GammaFunctions.LogPoisson(row[j], length * Math.Max(ParametersOf(component)[j], LeastProbability));
        }

        return total;
    }

    protected override void GetExpNatural(ReadOnlySpan<double> parameters, Span<double> odds) =>
        TensorPrimitives.Max(parameters, LeastProbability, odds);

    protected override void GetLogNormalizers(ReadOnlySpan<double> parameters, Span<double> terms) => terms.Clear();

    // The M-step of section 2: each term's count plus its pseudo-count, normalised.
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        Span<double> probabilities = parameters[..Width];
        TensorPrimitives.Max(statistics, 0, probabilities);
        parameters[^1] = TensorPrimitives.Sum<double>(probabilities);
        double added = Math.Clamp(family.PseudoCount / mass, LeastProbability, 1e100);
        TensorPrimitives.Add(probabilities, added, probabilities);
        TensorPrimitives.Multiply(probabilities, 1 / (parameters[^1] + (added * Width)), probabilities);
    }
}
