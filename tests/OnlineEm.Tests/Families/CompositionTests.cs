using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Families.Product;
using OnlineEm.Rows;
using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Families;

/// <summary>Composed models against the definition: within a cluster, the parts' densities multiply.</summary>
public class CompositionTests
{
    private static readonly double[] Weights = [0.5, 0.3, 0.2];

    // A layout lists each part's family and width. Tiles get shorter beyond 24 and 128 columns.
    public static TheoryData<string, double> Layouts =>
        Cross.Of<string, double>(
            [
                "gaussian 3",
                "student-t 3, gamma 2, categorical 3",
                "poisson 3, gaussian 5",
                "categorical 1, gaussian 2, gaussian 3, poisson 1",
                "gamma 9, gaussian 9, categorical 5, student-t 2, poisson 4",
                "poisson 70, gaussian 4, categorical 57",
            ],
            [0, 0.05]
        );

    [Theory]
    [MemberData(nameof(Layouts))]
    public void The_density_and_the_posteriors_are_those_of_the_definition(string layout, double missingShare)
    {
        (Part[] parts, Mixture model, double[][] rows) = Build(layout, missingShare);
        double[] logDensities = new double[rows.Length],
            posteriors = new double[3 * rows.Length];
        double[][] joints = [.. rows.Select(row => LogJoints(parts, row))];

        model.Reloaded().ScoreRows([.. rows.SelectMany(row => row)], logDensities, posteriors);

        Close.To(joints.Select(PlainGaussianEm.LogSumExp), logDensities);
        Close.To(joints.SelectMany(PlainGaussianEm.Softmax), posteriors);
        Close.To(logDensities, rows.Select(row => model.LogDensity(row)));
        Close.To(logDensities, rows.Select(row => model.Scorer.Summarize(Sparse(row)).LogDensity));
    }

    // Given the posteriors, the M-step separates: each part of each cluster is one step of its own family on weighted rows.
    [Theory]
    [MemberData(nameof(Layouts))]
    public void A_step_of_EM_is_a_weighted_step_of_each_part(string layout, double missingShare)
    {
        (Part[] parts, Mixture start, double[][] rows) = Build(layout, missingShare);
        double[][] posteriors = [.. rows.Select(row => PlainGaussianEm.Softmax(LogJoints(parts, row)))];
        Mixture Step(Part part, int k) =>
            part.Clusters([k]).Family.Fit(
                [.. rows.SelectMany(row => row[part.Columns])],
                part.Width,
                PlainGaussianEm.From(part.Clusters([k]), new BatchEm(), passes: 1),
                [.. posteriors.Select(own => own[k])]
            );
        Mixture[][] steps = [.. Weights.Select((_, k) => parts.Select(part => Step(part, k)).ToArray())];
        double Expected(double[] row) =>
            PlainGaussianEm.LogSumExp(
            [
                .. steps.Select((own, k) =>
                    Math.Log(posteriors.Average(one => one[k]))
                    + own.Zip(parts, (step, part) => step.LogDensity(row.AsSpan(part.Columns))).Sum()),
            ]);

        TrainingOptions options = PlainGaussianEm.From(start, new BatchEm(), passes: 1);
        Mixture dense = start.Family.Fit([.. rows.SelectMany(row => row)], start.Dimension, options),
            sparse = new TrainingJob(start.Family, options).Fit(() => new SparseRows(rows), start.Dimension);

        Close.To(rows.Select(Expected), rows.Select(row => dense.LogDensity(row)), 1e-7);
        Assert.Equal(dense.ToBytes(), sparse.ToBytes());
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void A_fit_from_the_default_start_is_as_likely_as_the_truth(string layout, double missingShare)
    {
        (_, Mixture truth, double[][] rows) = Build(layout, missingShare);
        double[] cells = [.. rows.SelectMany(row => row)];
        Mixture fitted = truth.Family.Fit(cells, truth.Dimension, new() { NumberOfClusters = 3, Seed = 0 });
        Assert.InRange(LogDensities(fitted, cells).Sum() - LogDensities(truth, cells).Sum(), 0, 2 * truth.NumberOfParameters);
    }

    [Fact]
    public void Only_a_gap_in_a_part_that_takes_none_skips_the_row()
    {
        (_, Mixture model, double[][] rows) = Build("gaussian 2, student-t 2", 0);
        (rows[0][1], rows[1][2]) = (double.NaN, double.NaN);
        double[] cells = [.. rows.SelectMany(row => row)];
        Assert.Equal([true, false, true], LogDensities(model, cells)[..3].Select(double.IsFinite));
        Assert.Equal(1, model.Update(cells).Report.RowsSkipped);
    }

    [Theory]
    [InlineData(3.0)]
    [InlineData(double.NaN)]
    public void A_later_part_learns_a_column_that_was_constant_or_empty_as_it_would_alone(double atFirst)
    {
        var random = new Random(1);
        double[] Draw(Func<double, double> last) =>
            Testing.Generate.Normals(random, 1000).MapRows(2, x => [random.Next(3), random.Next(5), x[0], last(x[1])]);
        double[] first = Draw(_ => atFirst),
            later = Draw(x => 3 + (100 * x));
        double[] Gaussian(double[] rows) => rows.MapRows(4, row => row[2..]);
        var family = new ProductFamily((new CategoricalFamily(), 1), (new PoissonFamily(), 1), (new GaussianFamily(), 2));
        TrainingOptions options = new() { NumberOfClusters = 1, Seed = 0 };

        Mixture composed = family.Fit(first, 4, options).Update(later),
            alone = new GaussianFamily().Fit(Gaussian(first), 2, options).Update(Gaussian(later));

        Close.To(
            LogDensities(alone, Gaussian(later)),
            LogDensities(composed, later.MapRows(4, row => [double.NaN, double.NaN, .. row[2..]]))
        );
    }

    [Fact]
    public void A_product_within_a_product_keeps_each_column_to_its_own_support()
    {
        (Part[] parts, Mixture flat, double[][] rows) = Build("gamma 1, gaussian 2, poisson 1", 0.05);
        Mixture[] own = [.. parts.Select(part => part.Clusters([0, 1, 2]))];
        Mixture nested = Composed.Of(own[0], Composed.Of(own[1], own[2])).Reloaded();
        double[] cells = [.. rows.SelectMany(row => row)];
        Close.To(LogDensities(flat, cells), LogDensities(nested, cells));
        Assert.Equal(-1, nested.Predict([1, 0, 0, 2.5]));
    }

    [Fact]
    public void A_part_keeps_its_prior_on_the_mixing_weights()
    {
        var part = new MultinomialFamily { ClusterPseudoCount = 50 };
        double[] rows = FamilyCase.All["multinomial"].Truth.Sample(100, new Random(1));
        TrainingOptions options = new() { NumberOfClusters = 2, Seed = 0, Tolerance = 1e-12 };
        Close.To(part.Fit(rows, 4, options).Weights, new ProductFamily((part, 4)).Fit(rows, 4, options).Weights, 1e-6);
    }

    private static double[] LogJoints(Part[] parts, double[] row) =>
        [.. Weights.Select((weight, k) => Math.Log(weight) + parts.Sum(part => part.LogDensity(k, row[part.Columns])))];

    private static (Part[] Parts, Mixture Model, double[][] Rows) Build(string layout, double missingShare)
    {
        int end = 0;
        Part[] parts =
        [
            .. layout.Split(", ").Select(text => text.Split(' ')).Select(words =>
                new Part(words[0], end..(end += int.Parse(words[1], System.Globalization.CultureInfo.InvariantCulture)))),
        ];
        Mixture model = Composed.Of([.. parts.Select(part => part.Clusters([0, 1, 2]))]);
        var random = new Random(1);
        bool[] mayMiss = [.. parts.SelectMany(part => Enumerable.Repeat(part.Family != "student-t", part.Width))];

        // A family on its own skips a blank row, so each part's first cell is kept.
        Array.ForEach(parts, part => mayMiss[part.Columns.Start] = false);
        double[] Blank(double[] row) =>
            [.. row.Select((cell, j) => mayMiss[j] && random.NextDouble() < missingShare ? double.NaN : cell)];
        return (parts, model, [.. model.Sample(701, random).Chunk(end).Select(Blank)]);
    }

    private static Row Sparse(double[] row)
    {
        int[] columns = [.. Enumerable.Range(0, row.Length).Where(j => row[j] != 0)];
        return new Row(row.Length, Array.ConvertAll(columns, j => row[j]), columns);
    }

    /// <summary>A family over some columns, with known parameters for three clusters.</summary>
    private sealed record Part(string Family, Range Columns)
    {
        private const double Freedom = 5;

        public int Width => Columns.End.Value - Columns.Start.Value;

        public Mixture Clusters(int[] clusters)
        {
            T[] Each<T>(Func<int, T> get) => [.. clusters.Select(get)];
            double[] weights = Each(k => Weights[k]);
            double[][,] scales = Each(k => Scale(k).ToArray());
            return Family switch
            {
                "gaussian" => new GaussianMixture(weights, Each(Centre), scales),
                "student-t" => new StudentTMixture(weights, Each(Centre), scales, Each(_ => Freedom)),
                "gamma" => new GammaMixture(weights, Each(Centre), Each(k => Centre(k + 1))),
                "poisson" => new PoissonMixture(weights, Each(Centre)),
                _ => new CategoricalMixture(weights, Each(k => Centre(k).Select(odds => (double[])[odds, 1, 2]).ToArray())),
            };
        }

        public double LogDensity(int k, double[] cells)
        {
            int[] seen = [.. Enumerable.Range(0, Width).Where(j => !double.IsNaN(cells[j]))];
            double[] centre = Centre(k);
            if (Family is not ("gaussian" or "student-t"))
            {
                return seen.Sum(j => Family switch
                {
                    "gamma" => Gamma.PDFLn(centre[j], 1 / Centre(k + 1)[j], cells[j]),
                    "poisson" => Poisson.PMFLn(centre[j], (int)cells[j]),
                    _ => Math.Log((cells[j] == 0 ? centre[j] : cells[j]) / (centre[j] + 3)),
                });
            }

            int d = seen.Length;
            Matrix<double> whole = Scale(k);
            var scale = CreateMatrix.Dense<double>(d, d, (a, b) => whole[seen[a], seen[b]]).Cholesky();
            Vector<double> deviation = CreateVector.Dense(d, a => cells[seen[a]] - centre[seen[a]]);
            double distance = deviation * scale.Solve(deviation);
            return Family == "gaussian"
                ? -0.5 * ((d * Math.Log(2 * Math.PI)) + scale.DeterminantLn + distance)
                : SpecialFunctions.GammaLn((Freedom + d) / 2) - SpecialFunctions.GammaLn(Freedom / 2)
                    - (0.5 * ((d * Math.Log(Freedom * Math.PI)) + scale.DeterminantLn))
                    - ((Freedom + d) / 2 * Math.Log(1 + (distance / Freedom)));
        }

        private double[] Centre(int k) =>
            [.. Enumerable.Range(Columns.Start.Value, Width).Select(j => 0.8 + (2 * ((j + k) % 3)))];

        private Matrix<double> Scale(int k) =>
            CreateMatrix.Dense<double>(Width, Width, (i, j) => (1 + k) * Math.Pow(0.5 - (0.4 * k), Math.Abs(i - j)));
    }

    private sealed class SparseRows(double[][] rows) : IRowReader
    {
        private int _next;

        public bool Read(out Row row, out double weight)
        {
            weight = 1;
            row = _next < rows.Length ? Sparse(rows[_next]) : default;
            return _next++ < rows.Length;
        }

        public void Dispose() { }
    }
}
