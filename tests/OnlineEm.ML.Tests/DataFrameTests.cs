using Microsoft.Data.Analysis;

namespace OnlineEm.ML.Tests;

/// <summary>A frame's nulls are gaps, whatever the column's type. The reference is the same table with NaN for each.</summary>
public sealed class DataFrameTests : PipelineTestBase
{
    private const int Rows = 400;

    private static readonly string[] Columns = ["Age", "Visits", "IsMember", "Spend", "Plan"];
    private static readonly double[] Noise = Generate.Normals(new Random(1), 3 * Rows);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Nulls_are_missing_in_the_fit_the_scores_and_an_update(bool hasEarlierStep)
    {
        IEstimator<ITransformer> trainer = Trainers.OnlineTableMixture(Columns, numberOfClusters: 2);
        trainer = hasEarlierStep ? Ml.Transforms.NormalizeMinMax("Age").Append(trainer) : trainer;
        (IDataView frame, IDataView plain) = (Frame(), Plain());

        (ITransformer model, ITransformer reference) = (trainer.Fit(frame), trainer.Fit(plain));

        Close.To(LogDensities(reference, plain), LogDensities(Reload(model), frame), 1e-4);
        Close.To(LogDensities(reference.UpdateMixture(plain), plain), LogDensities(model.UpdateMixture(frame), frame), 1e-4);
    }

    [Fact]
    public void A_null_among_integer_labels_marks_an_unlabelled_row()
    {
        DataFrame frame = Frame();
        frame.Columns.Add(new Int32DataFrameColumn("Label", Each(i => i < 10 ? 1 + (i % 2) : (int?)null)));
        var options = new MixtureOptions { FeatureColumnName = "Age", ClassColumnName = "Label" };

        Assert.Equal(["1", "2"], Trainers.OnlineGaussianMixture(options).Fit(frame).Mixture.ClassNames);
        Assert.Equal(["1", "2"], Ml.Transforms.Conversion.MapValueToKey("Label").Append(Trainers.OnlineGaussianMixture(options))
            .Fit(frame).GetMixture().ClassNames);
    }

    [Fact]
    public void Nulls_that_a_step_has_turned_into_zeros_are_refused_and_those_of_singles_pass()
    {
        IEstimator<ITransformer> Pipeline(string second) => Ml.Transforms.Conversion.ConvertType("Second", second)
            .Append(Ml.Transforms.Concatenate("Features", "Age", "Second"))
                .Append(Trainers.OnlineGaussianMixture(numberOfClusters: 2));

        Assert.Contains(
            "'Visits', whose nulls", Assert.ThrowsAny<ArgumentException>(() => Pipeline("Visits").Fit(Frame())).Message);
        Close.To(
            LogDensities(Pipeline("Spend").Fit(Plain()), Plain()), LogDensities(Pipeline("Spend").Fit(Frame()), Frame()), 1e-4);
    }

    private static IEnumerable<double> LogDensities(ITransformer model, IDataView data) =>
        model.Transform(data).GetColumn<float>("LogDensity").Select(one => (double)one);

    private static IEnumerable<T> Each<T>(Func<int, T> cell) => Enumerable.Range(0, Rows).Select(cell);

    private static double? Cell(int row, int column) => row % 9 == column ? null : column switch
    {
        2 => row % 2 == 0 == row % 7 > 0 ? 1 : 0,
        3 => Math.Round((50 * (row % 2)) + (8 * Noise[(3 * row) + 2]), 2),
        _ => Math.Round(40 + (30 * (row % 2)) + (5 * Noise[(3 * row) + column])),
    };

    private static DataFrame Frame() => new(
        new SingleDataFrameColumn("Age", Each(i => (float?)Cell(i, 0))),
        new Int32DataFrameColumn("Visits", Each(i => (int?)Cell(i, 1))),
        new BooleanDataFrameColumn("IsMember", Each(i => Cell(i, 2) is double flag ? flag == 1 : (bool?)null)),
        new DecimalDataFrameColumn("Spend", Each(i => (decimal?)Cell(i, 3))),
        new StringDataFrameColumn("Plan", Each(Plan)));

    private static string Plan(int row) => row % 9 == 4 ? null : row % 2 == 0 || row % 5 == 0 ? "basic" : "pro";

    private IDataView Plain() => Ml.Data.LoadFromEnumerable(Each(i => new PlainRow(
        (float)(Cell(i, 0) ?? double.NaN), Cell(i, 1) ?? double.NaN, Cell(i, 2) ?? double.NaN, Cell(i, 3)
            ?? double.NaN, Plan(i))));

    private sealed record PlainRow(float Age, double Visits, double IsMember, double Spend, string Plan);
}
