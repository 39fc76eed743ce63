using System.Globalization;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Persistence;

/// <summary>Saved files with the sections that the cases in ReleasedModelTests lack. They are never regenerated.</summary>
public class Format2Tests
{
    private static readonly string Folder = Checkout.PathOf("tests/Data/format-2");

    [Fact]
    public void A_mini_batch_fit_resumes_where_it_stopped()
    {
        Mixture saved = Open("resumable");
        TrainingOptions options = PlainGaussianEm.From(saved, new MiniBatchEm { BatchSize = 50, Resume = true }, passes: 6);
        options.Seed = null;
        AssertScores("resumable", saved);
        AssertScores("resumed", new GaussianFamily().Fit(Table.Iris.Rows, 4, options));
    }

    [Fact]
    public void A_selected_model_keeps_its_table_and_names_through_an_update()
    {
        Mixture saved = Open("selected"),
            updated = saved.Update(Table.Iris.Rows);
        AssertScores("selected", saved);
        Assert.Equal([1, 2, 3], saved.Candidates.Select(one => one.NumberOfClusters).Distinct().Order());
        Assert.Equal(["sepal length", "sepal width", "petal length", "petal width"], updated.FeatureNames);
        Close.To(300, updated.WeightLearned);
    }

    [Fact]
    public void A_table_mixture_keeps_its_columns_groups_noise_and_choices()
    {
        var saved = (TableMixture)Open("table");
        AssertScores("table", saved);
        Assert.Equal([ColumnModel.SkewedNumber, ColumnModel.Number, ColumnModel.Number, ColumnModel.Category], saved.Columns);
        Assert.Equal((2, 3), (saved.NumberOfClusters, saved.NumberOfComponents));
        Assert.Equal(50, saved.PredictAll(Table.Iris.Rows).Count(1));
        Assert.InRange(saved.NoiseWeight, 1e-7, 0.2);
        Assert.StartsWith("2 clusters, as asked.", saved.Choices[0]);
        Close.To(300, saved.Update(Table.Iris.Rows).WeightLearned);
    }

    [Theory]
    [InlineData("factor")]
    [InlineData("regularized-with-noise")]
    public void A_model_scores_as_it_did(string name) => AssertScores(name, Open(name));

    private static Mixture Open(string name) =>
        Mixture.Load(new MemoryStream(File.ReadAllBytes(Path.Combine(Folder, $"{name}.mixture"))));

    private static void AssertScores(string name, Mixture model) =>
        Close.To(
            File.ReadLines(Path.Combine(Folder, "expected.csv"))
                .Select(line => line.Split(','))
                .Single(cells => cells[0] == name)[1..]
                .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
            ContractTests.LogDensities(model, Table.Iris.Rows[..40])
        );
}
