using MathNet.Numerics.Distributions;
using OnlineEm.Rows;

namespace OnlineEm.Benchmarks;

/// <summary>The size of a problem. <c>Missing</c> is a share of the cells.</summary>
internal sealed record GrowthSize(int Rows, int Columns, int Clusters, double Missing = 0);

/// <summary>A family in the growth benchmark: how to make its rows, and what its arithmetic should cost.</summary>
/// <param name="Name">What <c>--only</c> calls it.</param>
/// <param name="Family">The family to fit.</param>
/// <param name="Cell">Makes a cell, in the given column, of a normal number about the centre of the row's group.</param>
internal sealed record GrowthCase(string Name, MixtureFamily Family, Func<double, int, double> Cell)
{
    private const int WordsPerDocument = 40;

    public static GrowthCase[] All { get; } =
    [
        Full("gaussian", new GaussianFamily()),
        new("diagonal", new GaussianFamily(CovarianceShape.Diagonal), Real),
        Full("student-t", new StudentTFamily()),
        Full("skewed-normal", new SkewedNormalFamily()),
        Full("nig", new NormalInverseGaussianFamily()),
        new("factor", new FactorFamily(), Real),
        new("exponential", new ExponentialFamily(), Positive),
        new("gamma", new GammaFamily(), Positive),
        new("beta", new BetaFamily(), (x, _) => 1 / (1 + Math.Exp(-x / 2))),
        new("poisson", new PoissonFamily(), (x, j) => Math.Floor(2 * Positive(x, j))),
        new("bernoulli", new BernoulliFamily(), Flag),
        new("categorical", new CategoricalFamily(), Level),
        new("multinomial", new MultinomialFamily(), Positive) { Base = new(10_000, 2000, 4), RowCost = _ => WordsPerDocument },

        // Its limit is 16 columns. Each of about four Newton steps sums over all the states, and inverts a Hessian.
        new("boltzmann", new BoltzmannFamily(), Flag)
        {
            MostColumns = 16,
            RowCost = d => d * d,
            StepCost = d => 4 * ((2 * d * Math.Pow(2, d)) + Math.Pow(d * (d + 1) / 2, 3)),
        },
        Full("regression", new RegressionFamily()),

        // The search includes full covariances.
        Full("table", new TableFamily()) with { Cell = (x, j) => j % 4 == 3 ? Flag(x, j) : x },
    ];

    public GrowthSize Base { get; init; } = new(10_000, 8, 4);

    public int MostColumns { get; init; } = int.MaxValue;

    /// <summary>The multiply-adds for one row and one cluster, given the number of columns.</summary>
    public Func<double, double> RowCost { get; init; } = d => d;

    /// <summary>The same for one cluster's M-step.</summary>
    public Func<double, double> StepCost { get; init; } = d => 10 * d;

    /// <summary>What a row's gaps add to its cost, given the numbers of columns and of gaps.</summary>
    public Func<double, double, double> GapCost { get; init; } = (_, gaps) => gaps;

    private bool IsText => Family is MultinomialFamily;

    /// <summary>The multiply-adds in one pass.</summary>
    public double Cost(GrowthSize size) =>
        size.Clusters
        * ((size.Rows * (RowCost(size.Columns) + GapCost(size.Columns, size.Missing * size.Columns))) + StepCost(size.Columns));

    /// <summary>The bytes of two copies of the rows, the caller's and the fit's, and of a hundred of the model.</summary>
    public double Bytes(GrowthSize size) =>
        (2.0 * size.Rows * (12 + (IsText ? 12 * WordsPerDocument : 8 * size.Columns)))
        + (100.0 * size.Clusters * 8 * Math.Max(size.Columns, RowCost(size.Columns)));

    /// <summary>Groups of equal size, whose centres are twice as spread as their rows.</summary>
    public RowBlock Generate(GrowthSize size)
    {
        var random = new Random(1);
        double[][] centres =
            [.. Enumerable.Range(0, size.Clusters).Select(_ => Normal.Samples(random, 0, 2).Take(size.Columns).ToArray())];
        Categorical[] topics = IsText ? [.. centres.Select(centre => new Categorical([.. centre.Select(Cell)], random))] : [];
        (var rows, double[] cells) = (new RowBlock(size.Columns, sparse: IsText), new double[size.Columns]);
        for (int i = 0; i < size.Rows; i++)
        {
            int group = random.Next(size.Clusters);
            if (IsText)
            {
                var words = topics[group].Samples().Take(WordsPerDocument).CountBy(j => j).OrderBy(one => one.Key).ToArray();
                rows.Add(new Row(size.Columns, [.. words.Select(one => one.Value)], [.. words.Select(one => one.Key)]), 1);
                continue;
            }

            for (int j = 0; j < cells.Length; j++)
            {
                cells[j] = random.NextDouble() < size.Missing ? double.NaN : Cell(Normal.Sample(random, centres[group][j], 1), j);
            }

            // A regression's group is a plane, so there the centre gives the slopes.
            cells[^1] += Family is RegressionFamily ? cells[..^1].Zip(centres[group], (x, slope) => x * slope).Sum() : 0;
            rows.Add(new Row(cells), 1);
        }

        return rows;
    }

    // Each gap takes a row of the precision matrix, and together they take a factorisation.
    private static GrowthCase Full(string name, MixtureFamily family) => new(name, family, Real)
    {
        RowCost = d => d * d,
        StepCost = d => d * d * d,
        GapCost = (d, gaps) => (4 * gaps * d) + (gaps * gaps * gaps),
    };

    private static double Real(double x, int column) => x;

    private static double Positive(double x, int column) => Math.Exp(x / 2);

    private static double Flag(double x, int column) => x > 0 ? 1 : 0;

    private static double Level(double x, int column) => Math.Clamp(Math.Round(x / 1.5), -2, 2);
}
