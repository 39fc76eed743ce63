using OnlineEm.Families.Product;
using OnlineEm.Rows;
using static OnlineEm.MixtureErrorKind;

namespace OnlineEm.Tests.Cases;

/// <summary>Errors and warnings as data. The exceptions' exact types are those that the first release threw.</summary>
public class ErrorDataTests
{
    private static readonly TrainingOptions Two = new() { NumberOfClusters = 2, Seed = 0 };
    private static readonly double[] Rows = Generate.Blobs(1, 200, 2, 2);

    [Fact]
    public void A_refused_row_gives_its_position()
    {
        var family = new GaussianFamily();
        Mixture model = family.Fit(Rows, 2, Two);
        Refused<ArgumentException>(() => family.Fit([1, 2, 3, 4, 5, 1e99], 2, Two), InvalidValue, row: 2, column: 1);
        Refused<ArgumentException>(() => family.Fit([1, 2, 3], 1, Two, [1, -1, 1]), InvalidWeight, row: 1);
        Refused<ArgumentException>(() => model.Update([1, 2, 1e99, 4]), InvalidValue, row: 1, column: 0);
        Refused<ArgumentException>(() => new MixtureLearner(model).LearnRows([1, 2, 3, 1e99]), InvalidValue, row: 1, column: 1);
        Refused<ArgumentException>(() => new MixtureLearner(model).Learn([1, 2, 3]), WrongLength, row: 0);
        Refused<ArgumentException>(() => model.LogDensity([1]), WrongLength);
    }

    [Fact]
    public void A_refused_option_or_size_gives_its_kind()
    {
        var family = new GaussianFamily();
        Refused<ArgumentOutOfRangeException>(() => family.Fit(Rows, 2, new() { NumberOfClusters = 0 }), InvalidOption);
        Refused<ArgumentException>(() => family.Fit([1, 1, 1], 1, Two), TooFewRows);
        Refused<ArgumentException>(() => family.Fit(new double[20_000], 20_000, Two), TooLarge);
        Refused<ArgumentException>(() => new BoltzmannFamily().Fit(new double[80], 40, Two), TooLarge);
    }

    [Fact]
    public void A_covariance_that_is_not_positive_definite_gives_its_cluster() =>
        Refused<ArgumentException>(
            () => _ = new GaussianMixture([1, 1], [[0], [1]], [Designs.Variance(1), Designs.Variance(-1)]),
            InvalidOption,
            cluster: 1
        );

    [Fact]
    public void A_part_counts_its_columns_from_the_start_of_the_row()
    {
        var family = new ProductFamily((new GaussianFamily(), 1), (new BoltzmannFamily(), 2));
        Refused<ArgumentException>(() => family.Fit([0.5, 1, -1, 1.5, 1, 0, 2.5, 0, 1], 3, Two), InvalidValue, column: 2);
    }

    [Fact]
    public void Rows_that_change_between_readings_give_their_kind()
    {
        double[] rows = Generate.Blobs(1, 5000, 2, 2);
        var job = new TrainingJob(new GaussianFamily(), new() { NumberOfClusters = 2, Seed = 0, MemoryBudget = 10_000 });
        int readings = 0;
        Mixture Fit() =>
            SpanRows.Use(rows, 2, [], all =>
                SpanRows.Use(rows.AsSpan(2), 2, [], fewer => job.Fit(() => readings++ == 0 ? all() : fewer(), 2)));
        Refused<InvalidOperationException>(() => Fit(), RowsChanged);
    }

    [Fact]
    public void The_details_are_found_inside_another_exception_and_only_there()
    {
        Exception thrown = Record.Exception(() => new GaussianFamily().Fit([1, 1, 1], 1, Two));
        Assert.Equal(TooFewRows, MixtureError.Of(new InvalidOperationException("Wrapped.", thrown)).Kind);
        Assert.Null(MixtureError.Of(new ArgumentException(thrown.Message)));
        Assert.Null(MixtureError.Of(null));
    }

    [Fact]
    public void Warnings_give_their_columns_in_the_whole_row_and_keep_them_in_a_save()
    {
        var family = new ProductFamily(
            (new PoissonFamily(), 2), (new GaussianFamily(), 3), (new GammaFamily(), 1), (new CategoricalFamily(), 1));
        double[] rows =
        [
            .. Rows.Chunk(2).SelectMany((row, i) =>
                (double[])[i % 5, double.NaN, row[0], 7, row[1], i % 20 == 0 ? 0 : Math.Exp(row[0] / 4), i]),
        ];
        Mixture fitted = family.Fit(rows, 7, new() { NumberOfClusters = 1 });
        Assert.All([fitted, fitted.Reloaded()], model =>
            Assert.Equal(
                ["BoundaryValues 5", "ConstantColumns 3", "EmptyColumns 1", "UnusedLevels 6"],
                model.Report.Warnings.Select(one => $"{one.Kind} {string.Join(' ', one.Columns)}{one.Cluster}").Order()
            ));
    }

    [Fact]
    public void A_warning_about_a_cluster_gives_its_index_and_keeps_it_in_a_save()
    {
        double[] rows = [.. Generate.Normals(new Random(1), 200), .. Enumerable.Repeat(50.0, 40)];
        Mixture fitted = new GaussianFamily().Fit(rows, 1, Two);
        Assert.All([fitted, fitted.Reloaded()], model =>
        {
            MixtureWarning warning = model.Report.Warnings.Single(one => one.Kind == MixtureWarningKind.CollapsedCluster);
            Assert.Equal((1, 1, 0), (model.Predict([50]), warning.Cluster, warning.Columns.Count));
            Assert.StartsWith("Cluster 2 ", warning.Message);
        });
    }

    private static void Refused<T>(Action act, MixtureErrorKind kind, long? row = null, int? column = null, int? cluster = null)
        where T : Exception
    {
        MixtureError error = MixtureError.Of(Assert.Throws<T>(act));
        Assert.NotNull(error);
        Assert.Equal((kind, row, column, cluster), (error.Kind, error.Row, error.Column, error.Cluster));
    }
}
