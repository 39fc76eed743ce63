using Wind;

namespace OnlineEm.Tests.Persistence;

/// <summary>Files as a release saved them. They are never regenerated: a new format gets a new folder.</summary>
public class ReleasedFormatTests
{
    private static readonly string Folder = Checkout.PathOf("tests/Data/format-1");

    /// <summary>
    /// A file, and what the release that saved it gave: its BIC, the weight learned, and the log-density of the row that follows.
    /// </summary>
    public static TheoryData<string> Records => [.. File.ReadLines(Path.Combine(Folder, "expected.csv"))];

    [Theory]
    [MemberData(nameof(Records))]
    public void A_model_opens_whole_and_goes_on_learning(string record)
    {
        CustomFamily.Register(new Rayleigh());
        double[] numbers =

            [
                .. record
                    .Split(',')
                    .Skip(1)
                    .Select(number => double.Parse(number, System.Globalization.CultureInfo.InvariantCulture)),
            ],
            row = numbers[3..];
        using FileStream file = File.OpenRead(Path.Combine(Folder, record.Split(',')[0]));
        Mixture model = Mixture.Load(file);

        Assert.Equal(numbers[0], model.Report.Bic, 1e-9);
        Assert.Equal(numbers[1], model.WeightLearned, 1e-9);
        Assert.Equal(numbers[2], model.LogDensity(row), 1e-9);
        Assert.Equal((2, true), (model.Candidates.Count, model.AnomalyThreshold.HasValue));

        // Had the saved statistics been lost, one more row would take over the model.
        Mixture updated = model.Update(row);
        Assert.Equal(numbers[1] + 1, updated.WeightLearned, 1e-9);
        Assert.Equal(numbers[2], updated.LogDensity(row), 0.25);
    }

    [Fact]
    public void A_checkpoint_resumes_with_the_rows_that_were_waiting()
    {
        MixtureLearner learner = MixtureLearner.Resume(Path.Combine(Folder, "learner.checkpoint"));
        Assert.Equal(("row 150", 1000.0, 150), (learner.Bookmark, learner.HalfLife, learner.RowsLearned));
        Assert.True(learner.Snapshot().WeightLearned > learner.Current.WeightLearned);
        Assert.Equal(1.6355089058402987, learner.Current.LogDensity(Table.Iris.Rows.AsSpan(0, 4)), 1e-9);
    }
}
