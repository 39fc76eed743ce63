namespace OnlineEm.ML.Tests;

/// <summary>How the table and categorical trainers read columns of each kind.</summary>
public class TableColumnTests : PipelineTestBase
{
    private static readonly Customer[] Rows = Customer.Draw(300, seed: 1);

    private IDataView Data => Ml.Data.LoadFromEnumerable(Rows);

    // The hashes are those of the reference library, libxxhash: XXH3_64bits of the UTF-16LE bytes.
    [Theory]
    [InlineData("basic", 0x5028b0c171c4f68aul)]
    [InlineData("Größe 日本", 0x6746f871d172000bul)]
    public void A_text_has_the_same_code_everywhere(string text, ulong hash) =>
        Assert.Equal((1ul << 51) + (hash >> 13), (ulong)Mixture.GetLevelValue(text));

    [Fact]
    public void Every_type_is_read_as_its_number()
    {
        var noon = new DateTime(1970, 1, 11, 12, 0, 0);
        Assert.Equal([2.5], Levels(2.5f, float.NaN));
        Assert.Equal([0.1], Levels(0.1, double.NaN));
        Assert.Equal([-3.0], Levels<sbyte>(-3));
        Assert.Equal([65_535.0], Levels(ushort.MaxValue));
        Assert.Equal([-1e15], Levels(-1_000_000_000_000_000));
        Assert.Equal([0.0, 1], Levels(false, true));
        Assert.Equal([10.5], Levels(noon, default));
        Assert.Equal([10.25], Levels(new DateTimeOffset(noon, TimeSpan.FromHours(6)), default));
        Assert.Equal([0.0, 90], Levels(TimeSpan.FromMinutes(1.5), TimeSpan.Zero));

        IEnumerable<double> Levels<T>(params T[] values) =>
            Classes(["Features"], Column([.. values, .. values, .. values])).GetLevels(0).Select(double.Parse).Order();
    }

    [Fact]
    public void Keys_are_read_as_their_values_however_they_are_numbered()
    {
        IDataView Keyed(Customer[] rows, string column) => Ml.Transforms.Conversion.MapValueToKey(column)
            .Fit(Ml.Data.LoadFromEnumerable(rows)).Transform(Data);
        MixtureTransformer model = Trainers.OnlineCategoricalMixture(["Plan", "Region", "IsOnline"], numberOfClusters: 2)
            .Fit(Keyed(Rows, "Plan"));
        Assert.Equal(Customer.Plans.Order(), ((CategoricalMixture)model.Mixture).GetLevels(0).Order());
        Assert.All([Data, Keyed([.. Rows.Reverse()], "Plan")], other =>
            Assert.Equal(Flat(model.Transform(Keyed(Rows, "Plan")), "Score"), Flat(model.Transform(other), "Score")));

        // The values 2 and 6 have no key here, so their rows have the key 0.
        Assert.Equal(["0", "1"], Classes(["Group"], Keyed(Rows[..2], "Group")).GetLevels(0).Order());
        IDataView bare = Ml.Data.LoadFromEnumerable(Rows.Select(row => new Bare { Key = (uint)row.Group * 3 }));
        Assert.Equal(["0", "3"], Classes(["Key"], bare).GetLevels(0).Order());
    }

    [Fact]
    public void Vectors_give_a_cell_for_each_slot()
    {
        IDataView joined = Ml.Transforms.Concatenate("Words", "Plan", "Region")
            .Append(Ml.Transforms.Conversion.MapValueToKey("Keys", "Words"))
            .Append(Ml.Transforms.Concatenate("Numbers", "Age", "Weight"))
            .Append(Ml.Transforms.Categorical.OneHotEncoding("Hot", "Plan"))
            .Fit(Data).Transform(Data);
        Assert.All(["Words", "Keys"], vector => Assert.Equal(
            Classes(["Plan", "Region"], Data).Report.LogLikelihood, Classes([vector], joined).Report.LogLikelihood));
        Assert.Equal(["north", "south"], Classes(["Keys"], joined).GetLevels(1).Order());

        var options = new MixtureOptions
        {
            InputColumnNames = ["Numbers", "Plan", "Words", "Hot"],
            NumberOfClusters = 3,
            ColumnModels = { ["Words"] = ColumnModel.Ignored, ["Region"] = ColumnModel.Category, ["Hot"] = ColumnModel.Ignored },
        };
        var mixture = (TableMixture)Trainers.OnlineTableMixture(options).Fit(joined).Mixture;
        Assert.Equal(["Age", "Weight", "Plan", "Words.Plan", "Region"], mixture.FeatureNames.Take(5));
        Assert.Equal([ColumnModel.Category, ColumnModel.Ignored, ColumnModel.Category], mixture.Columns.Skip(2).Take(3));
        Assert.Equal(Customer.Plans.Order(), mixture.FeatureNames.Skip(5).Order());
    }

    [Fact]
    public void An_unseen_level_and_empty_text_count_as_missing()
    {
        ITransformer model = Reload(Trainers.OnlineCategoricalMixture(["Plan", "Region"], numberOfClusters: 1).Fit(Data));
        Customer[] probes =
            [.. ((string[])["gold", "", null, "Basic"]).Select(plan => new Customer { Plan = plan, Region = "north" })];
        Assert.All(model.Transform(Ml.Data.LoadFromEnumerable(probes)).GetColumn<float>("LogDensity"), logDensity =>
            Close.To(Math.Log(Rows.Average(row => row.Region == "north" ? 1 : 0)), logDensity, 1e-6));

        Mixture updated = model.UpdateMixture(Ml.Data.LoadFromEnumerable(probes)).GetMixture();
        Assert.Contains("column 'Plan'",
            updated.Report.Warnings.Single(one => one.Kind == MixtureWarningKind.UnusedLevels).Message);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Free_text_displaces_no_level(bool isSinglePass)
    {
        // The notes come to 40 MB, which is more than is remembered. The plan "early" is in the first three rows alone.
        string padding = new('x', 600);
        IEnumerable<Customer> rows = Enumerable.Range(0, 40_000)
            .Select(i => new Customer { Plan = i < 3 ? "early" : "usual", Id = i % 10 == 0 ? "none" : i + padding });
        var options = new MixtureOptions
        {
            InputColumnNames = ["Plan", "Id"],
            NumberOfClusters = 1,
            Algorithm = isSinglePass ? new SinglePassEm() : null,
        };
        var mixture =
            (CategoricalMixture)Trainers.OnlineCategoricalMixture(options).Fit(Ml.Data.LoadFromEnumerable(rows)).Mixture;
        string[] texts = [.. mixture.State.LevelTexts.Values];

        Assert.Equal(["usual", "early"], mixture.GetLevels(0));
        Assert.Equal(["none", "(rare)"], mixture.GetLevels(1));
        Assert.Equal((10_002, 501), (texts.Length, texts.Max(text => text.Length)));
        Assert.Equal(isSinglePass, texts.Contains("(rare)"));
    }

    private CategoricalMixture Classes(string[] columns, IDataView data) =>
        (CategoricalMixture)Trainers.OnlineCategoricalMixture(columns, numberOfClusters: 1).Fit(data).Mixture;

    private sealed class Bare
    {
        [KeyType(5)]
        public uint Key { get; set; }
    }
}
