namespace OnlineEm.ML.Tests;

/// <summary>Tables of mixed columns in ONNX Runtime.</summary>
public class OnnxTableTests : OnnxTestBase
{
    private IDataView Customers => Ml.Data.LoadFromEnumerable(Customer.Draw(300, seed: 1));

    /// <summary>New customers, of whom the first few have unseen, empty, far or infinite cells.</summary>
    private IDataView Newcomers(bool hasGaps)
    {
        Customer[] rows = Customer.Draw(200, seed: 2);
        (rows[0].Plan, rows[1].Region, rows[2].Plan, rows[3].Visits) = ("unseen", "", "Basic", int.MaxValue);
        (rows[4].Spend, rows[5].Spend, rows[6].Spend, rows[7].Spend) = (0, -50, 1e300, double.PositiveInfinity);
        (rows[8].Spend, rows[9].Age) = (double.NaN, 1e6f);
        return Ml.Data.LoadFromEnumerable(rows.Where(row => hasGaps || !double.IsNaN(row.Age + row.Spend)));
    }

    [Theory]
    [InlineData(CovarianceShape.Diagonal, null)]
    [InlineData(CovarianceShape.Full, null)]
    [InlineData(null, 1)]
    public void Numbers_text_and_flags_agree(CovarianceShape? shape, int? factors)
    {
        var options = new MixtureOptions { InputColumnNames = [.. Customer.Columns, "Id"], NumberOfClusters = 3 };
        options.ColumnModels["Spend"] = ColumnModel.SkewedNumber;
        var family = new TableFamily { Covariance = shape, NumberOfFactors = factors };
        AssertAgrees(Trainers.OnlineMixture(family, options).Fit(Customers), Newcomers(shape == CovarianceShape.Diagonal));
    }

    [Fact]
    public void Keys_stand_for_their_values_and_only_empty_text_is_blank()
    {
        var keys = Ml.Transforms.Conversion.MapValueToKey([new("Plan"), new InputOutputColumnPair("Visits")]);
        var options = new MixtureOptions { InputColumnNames = ["Plan", "Visits", "Region"], NumberOfClusters = 2 };
        AssertAgrees(keys.Append(Trainers.OnlineCategoricalMixture(options)).Fit(Customers), Newcomers(hasGaps: true));

        options.InputColumnNames = ["Plan"];
        MixtureTrainer detector = Ml.AnomalyDetection.Trainers.OnlineMixture(new CategoricalFamily(), options);
        AssertAgrees(detector.Fit(Customers), Newcomers(hasGaps: true));
    }

    [Fact]
    public void A_one_hot_set_agrees_on_every_pattern()
    {
        double[] cells =
        [
            .. Generate.Groups(1, 90, 1, 1, 0, 8, 16).SelectMany((number, i) =>
                Enumerable.Range(0, 3).Select(level => level == (i % 5 == 0 ? i % 3 : i / 90) ? 1.0 : 0).Append(number)),
        ];
        MixtureTransformer model = Trainers.OnlineTableMixture(new MixtureOptions { NumberOfClusters = 3 }).Fit(Rows(cells, 4));
        double[] values = [0, 1, 2, double.NaN];
        IEnumerable<double[]> patterns = from a in values from b in values from c in values select new[] { a, b, c, 4 };

        Assert.Equal(2, model.Mixture.Model.Encoder.Width);
        AssertAgrees(model, Rows(patterns.SelectMany(row => row), 4));
    }

    [Fact]
    public void Merged_components_agree()
    {
        // Two distant groups, each of which is a core within a wide halo.
        double[] cells = [.. Generate.Groups(1, 300, 2, 0.2, 0, 40), .. Generate.Groups(2, 300, 2, 2, 0, 40)];
        MixtureTransformer model = Trainers.OnlineTableMixture(new MixtureOptions { NumberOfClusters = 2 }).Fit(Rows(cells, 2));

        Assert.True(model.Mixture.Model.Count > model.Mixture.NumberOfClusters);
        AssertAgrees(model, Rows([.. cells, .. Spoiled(cells[..2], 20, 1e4)], 2));
    }

    [Fact]
    public void Many_levels_agree()
    {
        double[] cells = [.. Enumerable.Range(0, 6000).SelectMany(i => new[] { i % 1500 / 7.0, -(i % 2), double.NaN })];
        var options = new MixtureOptions { NumberOfClusters = 2, NumberOfStarts = 1, MaximumNumberOfPasses = 3 };
        ITransformer model = Trainers.OnlineCategoricalMixture(options).Fit(Rows(cells, 3));
        AssertAgrees(model, Rows([.. cells, .. Spoiled(cells[..3], -9, 0.1, 999)], 3));
    }
}
