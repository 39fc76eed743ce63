namespace OnlineEm.Tests.Algorithms;

/// <summary>Each term of a step schedule and each bound of a truncation, away from its default.</summary>
public class StepSettingsTests
{
    [Fact]
    public void A_schedule_uses_its_exponent_scale_and_offset()
    {
        StepSchedule schedule = StepSchedule.Power(exponent: 0.5, scale: 0.6, offset: 3);
        Close.To([0.6 / 2, 0.6 / 3], [schedule.GetStepSize(1), schedule.GetStepSize(6)]);
        Close.To(0.25, StepSchedule.Constant(0.25).GetStepSize(1000));
    }

    // The small group has a tenth of the weight, and lies some 40 spreads from the median.
    [Theory]
    [InlineData(5, 1000, 0, false)]
    [InlineData(5, 1000, 4, false)]
    [InlineData(5, 1000, 6, true)]
    [InlineData(1000, 2, 0, false)]
    [InlineData(1000, 2, 100, true)]
    public void Truncation_bounds_weights_and_means_and_widens_by_one_at_each_reset(
        double weightBound,
        double locationBound,
        int resets,
        bool isInside
    )
    {
        double[] rows = [.. Generate.Groups(1, 900, 1, 1, 0), .. Generate.Groups(2, 100, 1, 1, 50)];
        Mixture model = new GaussianFamily().Fit(rows, 1, new() { NumberOfClusters = 2, Seed = 0 });
        var truncation = new Truncation { WeightBound = weightBound, LocationBound = locationBound };
        Assert.Equal(isInside, truncation.Contains(model.Model, resets));
    }
}
