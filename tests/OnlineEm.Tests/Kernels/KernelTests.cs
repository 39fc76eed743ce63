using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Kernels;

namespace OnlineEm.Tests.Kernels;

/// <summary>Each kernel against plain loops. CI runs this namespace once for each native vector width.</summary>
public class KernelTests
{
    private const int Length = 2 * Kernel.Strip;

    private readonly Random _random = new(1);

    public static TheoryData<int> Lanes => [.. Widths];

    public static TheoryData<int, int> Sizes => Cross.Of<int, int>(Widths, [1, 2, 3, 4, 5, 8, 9, 20, 33]);

    internal static int[] Widths => [.. ((int[])[8, 4, 2, 1]).Where(lanes => WidthOf(lanes).Lanes == lanes)];

    internal static VectorWidth WidthOf(int lanes) => VectorWidth.WithAtMost(lanes);

    internal static Kernel Of(int lanes) => WidthOf(lanes).Doubles();

    [Fact]
    public void The_native_width_is_no_more_than_CI_allows() =>
        Assert.InRange(
            Kernel.Native.Lanes,
            1,
            int.TryParse(Environment.GetEnvironmentVariable("ONLINEEM_MOST_LANES"), out int most) ? most : 8
        );

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Distances_match_the_quadratic_form(int lanes, int width)
    {
        Kernel kernel = Of(lanes);
        double[] cells = Generate.Normals(_random, Length * width),
            mean = Generate.Normals(_random, width),
            scales = Generate.Normals(_random, width);
        int[] order = [.. Enumerable.Range(0, Length).Reverse()];
        var columns = new Columns<double>(new double[width * 56], width, Length, 56);
        WidthOf(lanes).Transposer().ToDoubles([.. cells, double.NaN], [.. order.Select(i => i * width)], columns);
        Matrix<double> lower = CreateMatrix.Dense(width, width, Generate.Normals(_random, width * width)).LowerTriangle();
        double[] panels = new double[Panels.Length(width)],
            whitened = new double[Length],
            scaled = new double[Length];
        Panels.Pack(lower.ToRowMajorArray(), width, width, panels);

        kernel.WhitenedDistances(columns, mean, panels, whitened);
        kernel.ScaledDistances(columns, mean, scales, scaled);

        for (int i = 0; i < Length; i++)
        {
            double[] row = cells.AsSpan(order[i] * width, width).ToArray();
            Vector<double> deviation = CreateVector.Dense(row) - CreateVector.Dense(mean);
            double full = Math.Pow((lower * deviation).L2Norm(), 2),
                diagonal = deviation.Select((gap, j) => Math.Pow(gap * scales[j], 2)).Sum();
            Close.To(
                [full, full, diagonal, diagonal],
                [whitened[i], kernel.WhitenedDistance(row, mean, panels), scaled[i], kernel.ScaledDistance(row, mean, scales)],
                1e-12
            );
            Close.To(row.Zip(mean, (a, b) => a * b).Sum(), kernel.Dot(row, mean), 1e-12);
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Packed_distances_match_matrix_products(int lanes, int width)
    {
        const int Count = 11;
        double[] row = Generate.Normals(_random, width),
            distances = new double[Count];
        Matrix<double> Draw(int rows) => CreateMatrix.Dense(rows, width, Generate.Normals(_random, rows * width));
        Matrix<double> means = Draw(Count);
        Matrix<double>[] factors = [.. distances.Select(_ => Draw(width).LowerTriangle())];

        Of(lanes).PackedDistances(row, new(Count, width, (k, j) => means[k, j], (k, i, j) => factors[k][i, j]), distances);

        Close.To(
            factors.Select((factor, k) => Math.Pow((factor * (CreateVector.Dense(row) - means.Row(k))).L2Norm(), 2)),
            distances,
            1e-12
        );
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Moments_match_sums_over_the_claimed_rows(int lanes, int width)
    {
        Kernel kernel = Of(lanes);
        int padded = Kernel.Padded(width);

        // What lies past the last row must not matter.
        double[] cells = [.. Generate.Normals(_random, Length * width), .. Enumerable.Repeat(double.NaN, Kernel.MaximumLanes)];
        double[] centre = Generate.Normals(_random, width),
            weights = [.. Enumerable.Range(0, Length).Select(i => i % 5 == 1 ? 0.0 : 1 + i)];
        double[] posteriors = [.. Enumerable.Range(0, Length).Select(i => i % 3 == 0 ? 1e-20 : _random.NextDouble())],
            masses = new double[Length];
        byte[] listed = new byte[Length];
        (int count, double mass) = kernel.Select(posteriors, weights, 1e-12, listed, masses);
        int[] expected = [.. Enumerable.Range(0, Length).Where(i => i % 3 != 0 && i % 5 != 1)];
        Assert.Equal(expected, listed[..count].Select(row => (int)row));
        Close.To(expected.Sum(i => posteriors[i] * weights[i]), mass, 1e-13);

        var rows = new ClaimedRows
        {
            Values = cells,
            Offsets = Enumerable.Range(0, Length).Select(i => i * width).ToArray(),
            Rows = listed.AsSpan(0, count),
            Masses = masses,
        };
        double[] full = new double[(1 + Kernel.RoundUp(width, 4)) * padded],
            diagonal = new double[2 * padded];
        for (int twice = 0; twice < 2; twice++)
        {
            kernel.Scatter(rows, centre, full, new double[Kernel.ScatterScratchLength(count, width)]);
            kernel.DiagonalScatter(rows, centre, diagonal);
        }

        double[] narrow = [.. full];
        if (width <= Kernel.MostNarrowColumns)
        {
            var columns = new Columns<double>(new double[width * Length], width, Length, Length);
            WidthOf(lanes).Transposer().ToDoubles(cells, rows.Offsets, columns);
            Array.Clear(narrow);
            Close.To(
                2 * mass,
                WidthOf(lanes).Tiles<double>().NarrowScatter(columns, posteriors, weights, 1e-12, centre, narrow)
                    + WidthOf(lanes).Tiles<double>().NarrowScatter(columns, posteriors, weights, 1e-12, centre, narrow)
            );
        }

        double Sum(params int[] columns) =>
            2
            * expected.Sum(i =>
                columns.Aggregate(posteriors[i] * weights[i], (product, j) => product * (cells[(i * width) + j] - centre[j]))
            );
        for (int j = 0; j < width; j++)
        {
            Close.To([Sum(j), Sum(j), Sum(j), Sum(j, j)], [full[j], narrow[j], diagonal[j], diagonal[padded + j]], 1e-11);
            Assert.All([full, narrow], sums =>
                Close.To(Enumerable.Range(0, j + 1).Select(i => Sum(j, i)), sums.AsSpan((1 + j) * padded, j + 1).ToArray(), 1e-11)
            );
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Inverse_Cholesky_matches_MathNet(int lanes, int width)
    {
        Matrix<double> root = CreateMatrix.Dense(width, width + 3, Generate.Normals(_random, width * (width + 3)));
        Matrix<double> covariance = root.TransposeAndMultiply(root);
        int padded = Kernel.Padded(width);
        double[] matrix = [.. covariance.ToRowArrays().SelectMany(row => row.Concat(new double[padded - width]))];

        Assert.Equal(0, Of(lanes).InverseCholesky(matrix, [.. Enumerable.Repeat(1e-12, width)]));

        Matrix<double> found = CreateMatrix.Dense<double>(width, width, (i, j) => j <= i ? matrix[(i * padded) + j] : 0);
        Close.To(covariance.Cholesky().Factor.Inverse().Enumerate(), found.Enumerate(), 1e-10);
    }

    // The second column repeats the first, so it has no variance of its own. The third is the first plus noise of variance 4.
    [Theory]
    [MemberData(nameof(Lanes))]
    public void Inverse_Cholesky_raises_a_dependent_column_to_its_floor(int lanes)
    {
        int padded = Kernel.Padded(3);
        double[][] covariance =
        [
            [1, 1, 1],
            [1, 1, 1],
            [1, 1, 5],
        ];
        double[] matrix = [.. covariance.SelectMany(row => row.Concat(new double[padded - 3]))];

        Assert.Equal(1, Of(lanes).InverseCholesky(matrix, [1e-6, 0.01, 1e-6]));

        Close.To([1, -10, 10, -0.5, 0, 0.5], Enumerable.Range(0, 3).SelectMany(i => matrix.Skip(i * padded).Take(i + 1)));
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Posteriors_match_the_softmax_over_the_whole_range(int lanes)
    {
        const int Rows = 100 * Kernel.Strip,
            Components = 7;
        double[] scores =
        [
            .. Enumerable
                .Range(0, Rows * Components)
                .Select(i => (_random.NextDouble() - 0.5) * Math.Pow(10, (i % Rows % 7) - 3)),
        ];
        double[] found = [.. scores],
            logDensities = new double[Rows];

        WidthOf(lanes).Tiles<double>()
            .Posteriors(new(found, Components, Rows, Rows), [.. Enumerable.Range(0, Components)], logDensities);

        for (int i = 0; i < Rows; i++)
        {
            double[] own = [.. Enumerable.Range(0, Components).Select(k => scores[(k * Rows) + i])];
            double total = own.Sum(score => Math.Exp(score - own.Max()));
            Close.To(PlainGaussianEm.LogSumExp(own), logDensities[i], 2e-15);
            for (int k = 0; k < Components; k++)
            {
                double expected = Math.Exp(own[k] - own.Max()) / total;
                Assert.InRange(Math.Abs(found[(k * Rows) + i] - expected), 0, (2e-15 * expected) + 1e-299);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Scores_that_overflowed_stay_finite(int lanes)
    {
        double[] scores = [.. Enumerable.Repeat(double.NegativeInfinity, Length), .. Enumerable.Repeat(double.NaN, Length)];
        double[] logDensities = new double[Length];
        WidthOf(lanes).Tiles<double>().Posteriors(new(scores, 2, Length, Length), [0, 1], logDensities);
        Assert.All(scores, posterior => Assert.Equal(0.5, posterior));
        Assert.All(logDensities, logDensity => Assert.Equal(Kernel.LowestLogDensity, logDensity));
    }

    [Theory]
    [MemberData(nameof(Lanes))]
    public void Nearest_labels_and_rescaling_match_plain_loops(int lanes)
    {
        double[] distances = Generate.Normals(_random, Length),
            before = Generate.Normals(_random, Length),
            nearest = [.. before];
        int[] labels = [.. Enumerable.Repeat(-1, Length)];
        Of(lanes).KeepNearest(distances, nearest, labels, 4);
        Assert.Equal(distances.Zip(before, Math.Min), nearest);
        Assert.Equal(distances.Zip(before, (now, then) => now < then ? 4 : -1), labels);

        double[] expected = [.. nearest.Select(value => (3 * value) - 1)];
        Of(lanes).Rescale(nearest, 3, -1);
        Close.To(expected, nearest, 1e-15);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Projections_and_logarithms_match_plain_loops(int lanes, int width)
    {
        double[] cells = Generate.Normals(_random, Length * width),
            centre = Generate.Normals(_random, width),
            slopes = Generate.Normals(_random, width);
        double[] products = new double[Length];
        Of(lanes).Project(new Columns<double>(cells, width, Length, Length), centre, slopes, products);
        Close.To(
            Enumerable
                .Range(0, Length)
                .Select(i => slopes.Select((slope, j) => slope * (cells[(j * Length) + i] - centre[j])).Sum()),
            products,
            1e-12
        );

        int[] odd = [.. Enumerable.Range(0, width).Where(j => j % 2 == 1)];
        Of(lanes).SparseProject([.. odd.Select(j => slopes[j])], odd, cells, products);
        Close.To(Enumerable.Range(0, Length).Select(k => odd.Sum(j => slopes[j] * cells[(j * Length) + k])), products, 1e-12);

        double[] positive = [.. cells[1..].Select((cell, i) => Math.Exp(cell * (i % 2 == 0 ? 150 : 0.3)))],
            logs = [.. positive];
        Of(lanes).Log(logs);
        Close.To(positive.Select(value => Math.Log(value)), logs, 1e-15);
    }
}
