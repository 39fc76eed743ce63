using MathNet.Numerics.Distributions;
using OnlineEm.Algorithms;
using static OnlineEm.Shared.Designs;

namespace OnlineEm.Tests.Families;

/// <summary>A family's entry in the contract tests.</summary>
/// <param name="Truth">Two clusters that can be told apart.</param>
/// <param name="One">Builds a one-cluster model on one or two columns from unconstrained numbers.</param>
/// <param name="Numbers">How many numbers that takes.</param>
/// <param name="Points">A quadrature rule for that model, or its whole support: each point with its weight.</param>
public sealed record FamilyCase(
    Mixture Truth,
    Func<double[], Mixture> One,
    int Numbers,
    Func<IEnumerable<(double[] Row, double Weight)>> Points
)
{
    private static readonly double[,] Unit =
        {
            { 1, 0 },
            { 0, 1 },
        },
        Tilted =
        {
            { 2, -0.6 },
            { -0.6, 0.5 },
        };
    private static readonly double[] Weights = [0.6, 0.4];

    public static Dictionary<string, FamilyCase> All { get; } =
        new()
        {
            ["gaussian"] = new(
                new GaussianMixture(
                    Weights,
                    [
                        [0, 0],
                        [5, 3],
                    ],
                    [Unit, Tilted]
                ),
                x => new GaussianMixture([1], [x[..2]], [Matrix(x[2..])]),
                5,
                Plane
            ),
            ["student-t"] = new(
                new StudentTMixture(
                    Weights,
                    [
                        [0, 0],
                        [7, 4],
                    ],
                    [Unit, Tilted],
                    [3, 6]
                ),
                x => new StudentTMixture([1], [x[..2]], [Matrix(x[2..])], [3 * Math.Exp(x[5])]),
                6,
                Plane
            ),
            ["skewed-normal"] = new(
                new SkewedNormalMixture(
                    Weights,
                    [
                        [0, 0],
                        [7, 4],
                    ],
                    [Unit, Tilted],
                    [
                        [-2, 1],
                        [1, 2],
                    ]
                ),
                x => new SkewedNormalMixture(
                    [1],
                    [x[..2]],
                    [Matrix(x[2..])],
                    [
                        [1.5 + x[5], x[6] - 1],
                    ]
                ),
                7,
                Plane
            ),
            ["normal-inverse-gaussian"] = new(
                new NormalInverseGaussianMixture(
                    Weights,
                    [
                        [0, 0],
                        [7, 4],
                    ],
                    [Unit, Tilted],
                    [
                        [-2, 1],
                        [1, 1],
                    ],
                    [1, 2]
                ),
                x => new NormalInverseGaussianMixture(
                    [1],
                    [x[..2]],
                    [Matrix(x[2..])],
                    [
                        [1 + x[5], x[6]],
                    ],
                    [Math.Exp(x[7])]
                ),
                8,
                Plane
            ),
            ["factor"] = new(
                new FactorMixture(
                    Weights,
                    [[0, 0, 0, 0, 0, 0], [5, 3, -2, 0, 4, 1]],
                    [
                        new[,] { { 1, 0 }, { 0.8, 0.3 }, { 0.9, -0.4 }, { 0, 1 }, { -0.3, 0.8 }, { 0.4, 0.9 } },
                        new[,] { { 0.5, 1 }, { -1, 0.2 }, { 0.7, 0.7 }, { 1.2, 0 }, { 0, -0.9 }, { -0.6, 0.8 } },
                    ],
                    [[0.5, 0.4, 0.6, 0.5, 0.3, 0.7], [0.3, 0.6, 0.4, 0.8, 0.5, 0.4]]
                ),
                OneFactor,
                5,
                Plane
            ),
            ["poisson"] = new(
                new PoissonMixture(
                    Weights,
                    [
                        [1, 8],
                        [7, 0.5],
                    ]
                ),
                x => new PoissonMixture([1], [Exp(x, 3)]),
                2,
                () => Grid([.. Enumerable.Range(0, 40).Select(i => (double)i)], 2)
            ),
            ["bernoulli"] = new(
                new BernoulliMixture(
                    Weights,
                    [
                        [0.9, 0.8, 0.1, 0.2, 0.9],
                        [0.1, 0.3, 0.8, 0.9, 0.2],
                    ]
                ),
                x => new BernoulliMixture(
                    [1],
                    [
                        [.. x.Select(logit => 1 / (1 + Math.Exp(-logit)))],
                    ]
                ),
                3,
                () => Grid([0, 1], 3)
            ),
            ["multinomial"] = new(
                new MultinomialMixture(
                    Weights,
                    [
                        [5, 3, 1, 1],
                        [1, 1, 2, 6],
                    ],
                    rowLength: 12
                ),
                x => new MultinomialMixture(
                    [1],
                    [
                        [1, .. Exp(x, 1)],
                    ],
                    rowLength: 4
                ),
                2,
                () => Grid([0, 1, 2, 3, 4], 3).Where(point => point.Row.Sum() == 4)
            ),
            ["exponential"] = new(
                new ExponentialMixture(
                    Weights,
                    [
                        [1, 20],
                        [15, 1],
                    ]
                ),
                x => new ExponentialMixture([1], [Exp(x, 2)]),
                1,
                HalfLine
            ),
            ["gamma"] = new(
                new GammaMixture(
                    Weights,
                    [
                        [2, 9],
                        [12, 0.7],
                    ],
                    [
                        [0.5, 1],
                        [1, 2],
                    ]
                ),
                x => new GammaMixture([1], [Exp(x[..1], 2)], [Exp(x[1..], 1)]),
                2,
                HalfLine
            ),
            ["beta"] = new(
                new BetaMixture(
                    Weights,
                    [
                        [2, 9],
                        [12, 0.7],
                    ],
                    [
                        [8, 2],
                        [3, 4],
                    ]
                ),
                x => new BetaMixture([1], [Exp(x[..1], 2)], [Exp(x[1..], 3)]),
                2,
                () =>
                    Line(0.02, 4)
                        .Select(point =>
                            ((double[])[1 / (1 + Math.Exp(-point.At))], point.Weight / (2 + (2 * Math.Cosh(point.At))))
                        )
            ),
            ["boltzmann"] = new(
                new BoltzmannMixture(
                    Weights,
                    [
                        [1, 1, -1, -1, 1, 1],
                        [-1, -1, 1, 1, -1, 0],
                    ],
                    [Chain(0.4), Chain(-0.3)]
                ),
                x => new BoltzmannMixture([1], [x[..2]], [Interaction(x[2])]),
                3,
                () => Grid([-1, 1], 2)
            ),
            ["regression"] = new(
                new RegressionMixture(
                    Weights,
                    [0, 3],
                    [
                        [2, 0],
                        [-2, 1],
                    ],
                    [0.5, 1]
                ),
                x => new RegressionMixture(
                    [1],
                    [x[0]],
                    [
                        [x[1]],
                    ],
                    [Math.Exp(x[2])]
                ),
                3,
                () => Line(0.05, 4).Select(point => ((double[])[0.7, point.At], point.Weight))
            ),
            ["categorical"] = new(
                new CategoricalMixture(
                    Weights,
                    [
                        [[8, 1, 1], [9, 1], [1, 1, 2, 9], [1, 7, 2]],
                        [[1, 2, 7], [2, 8], [7, 4, 1, 1], [6, 1, 3]],
                    ]
                ),
                x => new CategoricalMixture([1], [[[1, .. Exp(x[..2], 1)], [1, .. Exp(x[2..], 1)]]]),
                3,
                () => Grid([0, 1, 2], 2).Where(point => point.Row[1] < 2)
            ),
            ["table"] = new(
                KnownTable.Of(KnownTable.Number, Weights, (0, 1, [7, 2, 1]), (6, 1.5, [1, 3, 6])),
                x => KnownTable.Of(KnownTable.Skewed, [1], (x[0], Math.Exp(x[1]), [1, .. Exp(x[2..], 1)])),
                4,
                () => Line(0.02, 8).SelectMany(_ => Enumerable.Range(0, 3), (x, level) => ((double[])[level, x.At], x.Weight))
            ),
            ["product"] = new(
                Composed.Of(
                    new GaussianMixture(Weights, [[0, 0], [3, 2]], [Unit, Tilted]),
                    new PoissonMixture(Weights, [[1, 8], [5, 2]])
                ),
                x => Composed.Of(
                    new GaussianMixture([1], [x[..1]], [Variance(Math.Exp(x[1]))]),
                    new PoissonMixture([1], [Exp(x[2..], 3)])
                ),
                3,
                () => Line(0.05, 4).SelectMany(_ => Enumerable.Range(0, 40), (x, count) => ((double[])[x.At, count], x.Weight))
            ),
        };

    public static TheoryData<string> Names => [.. All.Keys];

    /// <summary>The families that fit the model that they are given. The others search for theirs.</summary>
    public static string[] WithoutSearch => [.. All.Keys.Where(name => All[name].Truth.Family is not IModelSearch)];

    /// <summary>A value that the family's support leaves out of a column. No family takes an infinity.</summary>
    public double Unsupported(int column) =>
        ((double[])[2.5, -1, 1.5]).FirstOrDefault(Truth.Family.Support.Of(column).Excludes, double.PositiveInfinity);

    /// <summary>
    /// Fits the truth's family. It gets no prior, so that every family maximises the likelihood itself.
    /// </summary>
    public Mixture Fit(double[] rows, int width, TrainingOptions options, double[] weights = null) =>
        OnlineEm.Rows.SpanRows.Use(rows, width, weights, open =>
            new TrainingJob(Truth.Family.With("pseudo-count", 0) ?? Truth.Family, options).Fit(open, width)
        );

    public Mixture Example(int seed) => One([.. Normal.Samples(new Random(seed), 0, 0.3).Take(Numbers)]);

    private static double[] Exp(double[] numbers, double scale) => [.. numbers.Select(number => scale * Math.Exp(number))];

    private static double[,] Matrix(double[] x) =>
        new[,]
        {
            { Math.Exp(2 * x[0]), Math.Exp(x[0]) * x[1] },
            { Math.Exp(x[0]) * x[1], (x[1] * x[1]) + Math.Exp(2 * x[2]) },
        };

    /// <summary>One factor gives two columns any correlation. The first loading is tied to it, to identify the model.</summary>
    private static FactorMixture OneFactor(double[] x)
    {
        double correlation = Math.Tanh(0.6 + x[4]), first = Math.Sqrt((1 + (correlation * correlation)) / 2);
        double[] deviations = Exp(x[2..4], 1), shares = [first, correlation / first];
        return new FactorMixture(
            [1],
            [x[..2]],
            [new[,] { { deviations[0] * shares[0] }, { deviations[1] * shares[1] } }],
            [[.. deviations.Zip(shares, (deviation, share) => deviation * deviation * (1 - (share * share)))]]
        );
    }

    private static double[,] Chain(double strength)
    {
        var matrix = new double[6, 6];
        for (int j = 1; j < 6; j++)
        {
            matrix[j, j - 1] = matrix[j - 1, j] = strength;
        }

        return matrix;
    }

    /// <summary>The trapezoid rule after the substitution sinh, which reaches far into heavy tails.</summary>
    private static IEnumerable<(double At, double Weight)> Line(double step, double reach) =>
        Enumerable
            .Range(-(int)(reach / step), 2 * (int)(reach / step))
            .Select(i => (Math.Sinh(i * step), step * Math.Cosh(i * step)));

    private static IEnumerable<(double[], double)> HalfLine() =>
        Line(0.02, 4.5).Select(point => ((double[])[Math.Exp(point.At)], point.Weight * Math.Exp(point.At)));

    private static IEnumerable<(double[], double)> Plane() =>
        Line(0.04, 10).SelectMany(_ => Line(0.04, 10), (x, y) => ((double[])[x.At, y.At], x.Weight * y.Weight));

    private static IEnumerable<(double[] Row, double Weight)> Grid(double[] values, int width) =>
        width == 0
            ? [([], 1)]
            : Grid(values, width - 1).SelectMany(_ => values, (point, value) => ((double[])[.. point.Row, value], 1.0));
}
