namespace OnlineEm.ML.Tests;

/// <summary>Warnings and errors call a column by its name wherever the data has one.</summary>
public class MessageTests : PipelineTestBase
{
    private IDataView Data => Ml.Data.LoadFromEnumerable(
        Enumerable.Range(0, 100).Select(i => new Record { A = i % 7, B = i == 9 ? -1 : i + 1, C = 2, Label = 3 }));

    [Fact]
    public void Slots_labels_and_single_columns_are_named_also_after_saving()
    {
        ITransformer lines = Ml.Transforms.Concatenate("Features", "A", "C")
            .Append(Ml.Regression.Trainers.OnlineRegressionMixture(numberOfClusters: 1)).Fit(Data);
        Assert.Contains("constant in columns 'C', 'Label',", Reload(lines).GetMixture().Report.Warnings[0].Message);
        Assert.Contains("in column 'A'", Trainers.OnlineGammaMixture("A", null, 1).Fit(Data).Mixture.Report.Warnings[0].Message);
    }

    [Fact]
    public void A_refused_cell_is_named_in_a_fit_and_in_an_update_of_known_parameters()
    {
        IDataView rows = Ml.Transforms.Concatenate("Features", "A", "B").Fit(Data).Transform(Data);
        ITransformer known = Ml.Clustering.CreateMixtureTransformer(new PoissonMixture([1], [[1, 1]]));
        Assert.All((Action[])[() => Trainers.OnlinePoissonMixture().Fit(rows), () => known.UpdateMixture(rows)], learn =>
            Assert.StartsWith("Row 9 has the value -1 in column 'B'.", Assert.Throws<ArgumentException>(learn).Message));
    }

    private sealed class Record
    {
        public float A { get; set; }

        public float B { get; set; }

        public float C { get; set; }

        public float Label { get; set; }
    }
}
