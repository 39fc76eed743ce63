using MathNet.Numerics.Distributions;
using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Families;

/// <summary>A step of EM on counts with gaps, by the sparse family and by a custom one, against plain loops.</summary>
public class IndependentGapTests
{
    public static TheoryData<bool, int, int, double> Cases => new()
    {
        { false, 3, 2, 0.3 }, { false, 300, 3, 0.02 }, { false, 9, 11, 0.001 }, { true, 3, 2, 0.3 }, { true, 40, 5, 0.02 },
    };

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_step_is_that_of_the_cells_that_are_present(bool isCustom, int width, int clusters, double missing)
    {
        var random = new Random(width);
        double[][] means =
            [.. Enumerable.Range(0, clusters).Select(_ => ContinuousUniform.Samples(random, 1, 2).Take(width).ToArray())];

        // The second column is empty for more than a whole tile.
        double Cell(int i, int j) => random.NextDouble() < missing || (j == 1 && i > 300) ? double.NaN : random.Next(4);
        double[][] table =
            [.. Enumerable.Range(0, 700).Select(i => Enumerable.Range(0, width).Select(j => Cell(i, j)).ToArray())];
        MixtureFamily family = isCustom ? new OwnPoissonFamily() : new PoissonFamily();
        var rows = new RowBlock(width, sparse: family.Support.IsSparse);
        Array.ForEach(table, row => rows.Add(new Row(row), 1));
        MixtureModel model = family.CreateModel(ColumnScales.About(means[0]), clusters)
            .Load([.. means.Select(_ => 1.0 / clusters), .. means.SelectMany(own => own)]);

        Statistics statistics = EStep.Of(model, rows.All, Workers.For(2, default));
        model.Maximize(statistics);

        double Density(double[] row, double[] own) =>
            Math.Exp(row.Zip(own, (x, mean) => double.IsNaN(x) ? 0 : Poisson.PMFLn(mean, (int)x)).Sum()) / clusters;
        double[][] joint = Array.ConvertAll(table, row => Array.ConvertAll(means, own => Density(row, own)));
        double Mean(int k, int j)
        {
            int[] present = [.. Enumerable.Range(0, table.Length).Where(i => !double.IsNaN(table[i][j]))];
            return present.Sum(i => table[i][j] * joint[i][k] / joint[i].Sum()) / present.Sum(i => joint[i][k] / joint[i].Sum());
        }

        Close.To(joint.Sum(row => Math.Log(row.Sum())), statistics.LogLikelihood);
        Close.To(Enumerable.Range(0, clusters * width).Select(at => Mean(at / width, at % width)), model.ToArray()[clusters..]);
    }

    private sealed class OwnPoissonFamily() : CustomFamily("own-poisson", "counts", "mean")
    {
        protected override bool IsInSupport(double value) => value >= 0;

        protected override double GetStatistics(double value, Span<double> statistics)
        {
            statistics[0] = value;
            return -MathNet.Numerics.SpecialFunctions.FactorialLn(checked((int)value));
        }

        protected override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural)
        {
            natural[0] = Math.Log(parameters[0]);
            return parameters[0];
        }

        protected override void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters) =>
            parameters[0] = statistics[0];

        protected override double Sample(ReadOnlySpan<double> parameters, Random random) => Poisson.Sample(random, parameters[0]);
    }
}
