using MathNet.Numerics.Statistics;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Algorithms;

public class FixedTests
{
    private static readonly double[,] Unit = { { 1, 0 }, { 0, 1 } };
    private static readonly GaussianMixture Background = new([1], [[0, 0]], [Unit]);

    public static TheoryData<string> Algorithms => Cross.Algorithms;

    public static TheoryData<string> Families => [.. FamilyCase.All.Keys];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void A_known_background_stays_while_a_new_group_is_found(string algorithm)
    {
        var options = new TrainingOptions
        {
            InitialMixture = Background,
            NumberOfClusters = 2,
            Fixed = { [0] = FixedParts.Distribution },
            Seed = 0,
            Algorithm = Cross.Algorithm(algorithm),
        };

        GaussianMixture fitted = new GaussianFamily().Fit(WithGroup(1), 2, options);
        var updated = (GaussianMixture)fitted.Reloaded().Update(WithGroup(2), options: new() { HalfLife = 1000 });

        foreach (GaussianMixture model in (GaussianMixture[])[fitted, updated])
        {
            Assert.Equal([0, 0, 1, 0, 0, 1], [.. model.GetMean(0), .. model.GetCovariance(0).Cast<double>()]);
            Assert.Equal(0.05, model.Weights[1], 0.015);
            Assert.All(model.GetMean(1), mean => Assert.Equal(2, mean, 0.15));
            Assert.Equal(6, model.NumberOfParameters);
        }
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Every_family_can_hold_one_cluster_and_find_the_other(string name)
    {
        Mixture truth = FamilyCase.All[name].Truth, known = Mixture.Of(Results.MixtureState.Unfitted(truth.Model.Select([0])));
        double[] rows = truth.Sample(4000, new Random(1));
        var options = new TrainingOptions
        {
            InitialMixture = known,
            NumberOfClusters = 2,
            Seed = 0,
            Fixed = { [0] = FixedParts.Distribution }
        };

        Mixture fitted = Rows.SpanRows.Use(rows, truth.Dimension, [], open =>
            new TrainingJob(truth.Family, options).Fit(open, truth.Dimension));

        Mixture held = Mixture.Of(Results.MixtureState.Unfitted(fitted.Model.Select([0])));
        Assert.All(rows.Chunk(truth.Dimension).Take(20), row => Close.To(known.LogDensity(row), held.LogDensity(row), 1e-9));
        Assert.True(fitted.Report.LogLikelihood > rows.Chunk(truth.Dimension).Sum(row => truth.LogDensity(row)) - 1);
    }

    [Theory]
    [InlineData(CovarianceShape.Full)]
    [InlineData(CovarianceShape.Diagonal)]
    [InlineData(CovarianceShape.Tied)]
    public void A_covariance_is_taken_about_a_fixed_mean(CovarianceShape shape)
    {
        double[] rows = Generate.Normals(new Random(1), 400, 3, 1);
        var start = new GaussianMixture([1], [[1, 2]], [Unit], shape);

        GaussianMixture fitted =
            new GaussianFamily(shape).Fit(rows, 2, new() { InitialMixture = start, Fixed = { [0] = FixedParts.Mean } });

        double Moment(int i, int j) => rows.Chunk(2).Average(row => (row[i] - i - 1) * (row[j] - j - 1));
        double cross = shape == CovarianceShape.Diagonal ? 0 : Moment(0, 1);
        Assert.Equal([1, 2], fitted.GetMean(0));
        Close.To([Moment(0, 0), cross, cross, Moment(1, 1)], fitted.GetCovariance(0).Cast<double>());
    }

    [Fact]
    public void Fixed_weights_and_covariances_leave_the_rest_to_learn()
    {
        double[] rows = Generate.Groups(1, 500, 2, 0.5, 0, 10, 20, 20);
        var start = new GaussianMixture([0.4, 0.3, 0.3], [[1, 1], [9, 9], [19, 19]], [Unit, Unit, Unit]);

        GaussianMixture fitted = new GaussianFamily().Fit(
            rows, 2, new() { InitialMixture = start, Fixed = { [0] = FixedParts.Weight, [1] = FixedParts.Covariance } });

        Close.To([0.4, 0.2, 0.4], fitted.Weights);
        Assert.Equal(Unit, fitted.GetCovariance(1));
        Close.To(rows.Chunk(2).Where(row => row[0] is > 5 and < 15).Average(row => row[0]), fitted.GetMean(1)[0]);
        Assert.Equal(17 - 1 - 3, fitted.NumberOfParameters);
    }

    [Fact]
    public void A_later_fit_holds_only_what_its_own_options_say()
    {
        var options = new TrainingOptions { InitialMixture = Background, Fixed = { [0] = FixedParts.All } };
        GaussianMixture held = new GaussianFamily().Fit(WithGroup(1), 2, options);

        Close.To(WithGroup(1).Chunk(2).Average(row => row[0]),
            new GaussianFamily().Fit(WithGroup(1), 2, new() { InitialMixture = held }).GetMean(0)[0]);
    }

    [Fact]
    public void What_cannot_be_held_is_refused()
    {
        string Message(Mixture start, int index, FixedParts parts, int clusters = 1) => Assert.ThrowsAny<ArgumentException>(() =>
            new TrainingJob(start?.Family ?? new GaussianFamily(),
                new() { InitialMixture = start, NumberOfClusters = clusters, Fixed = { [index] = parts } })).Message;

        Assert.Contains("there is none", Message(null, 0, FixedParts.All));
        Assert.Contains("indices 0 to 0", Message(Background, 1, FixedParts.All));
        Assert.Contains("sum to 1", Message(Background, 0, FixedParts.All, clusters: 2));
        Assert.Contains("Only a Gaussian", Message(new PoissonMixture([1], [[2]]), 0, FixedParts.Mean));
        Assert.Contains("share parameters",
            Message(new GaussianMixture([1], [[0, 0]], [Unit], CovarianceShape.Tied), 0, FixedParts.Covariance));
    }

    private static double[] WithGroup(int seed) =>
        new GaussianMixture([0.95, 0.05], [[0, 0], [2, 2]], [Unit, new[,] { { 0.2, 0 }, { 0, 0.2 } }])
            .Sample(6000, new Random(seed));

    [Fact]
    public void The_trainers_settings_hold_and_not_those_of_the_initial_mixture()
    {
        double[] rows = Generate.Blobs(1, 400, 2, 2, 4);
        StudentTMixture initial = new StudentTFamily(CovarianceShape.Full) { DegreesOfFreedom = 4 }.Fit(
            rows, 2, new() { NumberOfClusters = 2, Seed = 0 });

        StudentTMixture fitted = new StudentTFamily(CovarianceShape.Full) { DegreesOfFreedom = 9 }
            .Fit(rows, 2, new() { InitialMixture = initial, Fixed = { [0] = FixedParts.Distribution } });

        Assert.Equal((4, 9), (fitted.GetDegreesOfFreedom(0), fitted.GetDegreesOfFreedom(1)));
    }

    [Theory]
    [InlineData(CovarianceShape.Tied)]
    [InlineData(CovarianceShape.EqualSpherical)]
    public void A_shared_variance_is_pooled_by_the_rows_and_not_by_the_fixed_weights(CovarianceShape shape)
    {
        double[] noise = Generate.Normals(new Random(1), 1000);
        double[] rows = [.. noise[..900], .. noise[900..].Select(x => 60 + (3 * x))];
        var initial = new GaussianMixture([0.2, 0.8], [[0], [60]], [new[,] { { 1.0 } }, new[,] { { 1.0 } }], shape);

        GaussianMixture fitted =
            new GaussianFamily(shape).Fit(rows, 1, new() { InitialMixture = initial, Fixed = { [0] = FixedParts.Weight } });

        Close.To((0.9 * rows[..900].PopulationVariance()) + (0.1 * rows[900..].PopulationVariance()), fitted.GetVariances(0)[0]);
    }
}
