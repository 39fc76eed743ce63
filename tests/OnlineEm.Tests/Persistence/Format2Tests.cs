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
