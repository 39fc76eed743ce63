using MathNet.Numerics.Distributions;
using OnlineEm.Results;
using OnlineEm.Tests.Families;
using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Cases;

public class AnomalyTests
{
    [Theory]
    [InlineData(0.5)]
    [InlineData(0.01)]
    [InlineData(0.0005)]
    public void The_sketch_finds_the_quantile_of_any_order_in_little_space(double share)
    {
        double[] scores = Generate.Normals(new Random(1), 300_000);
        foreach (double[] order in (double[][])[scores, [.. scores.Order()], [.. scores.OrderDescending()]])
        {
            var sketch = new ScoreSketch(share);
            Array.ForEach(order, score => sketch.Add(score, 1));
            double threshold = sketch.Threshold();
            Close.To(1, scores.Count(score => score > threshold) / (share * scores.Length), 0.02);
            using var writer = new BinaryWriter(new MemoryStream());
            sketch.Write(writer);
            Assert.InRange(writer.BaseStream.Length, 0, 70_000);
        }
    }

    [Fact]
    public void The_threshold_of_one_normal_is_the_chi_squared_quantile()
    {
        Mixture fitted = new GaussianFamily().Fit(
            Generate.Groups(1, 200_000, 3, 1, 0),
            3,
            new()
            {
                NumberOfClusters = 1,
                Seed = 0,
                AnomalyShare = 0.01,
                MemoryBudget = 2_000_000,
            }
        );
        Close.To(
            (1.5 * Math.Log(2 * Math.PI)) + (ChiSquared.InvCDF(3, 0.99) / 2),
            fitted.Reloaded().AnomalyThreshold.Value,
            0.01
        );
    }

    [Theory]
    [InlineData("gaussian")]
    [InlineData("student-t")]
    [InlineData("gamma")]
    [InlineData("regression")]
    public void New_rows_are_flagged_in_the_share_asked_for_before_and_after_an_update(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        var random = new Random(1);
        Mixture fitted = family.Fit(
            family.Truth.Sample(20_000, random),
            family.Truth.Dimension,
            new()
            {
                NumberOfClusters = 2,
                Seed = 0,
                AnomalyShare = 0.02,
            }
        );
        double[] fresh = family.Truth.Sample(100_000, random);
        Assert.All([fitted, fitted.Update(family.Truth.Sample(30_000, random))], model =>
            Assert.InRange(Flagged(model, fresh), 0.016, 0.024)
        );
    }

    [Fact]
    public void The_share_flagged_is_a_share_of_the_weight()
    {
        static double Weight(double row) => Math.Abs(row) > 1.5 ? 8 : 1;
        double[] rows = Generate.Groups(1, 20_000, 1, 1, 0),
            weights = [.. rows.Select(Weight)],
            fresh = Generate.Groups(2, 50_000, 1, 1, 0);
        Mixture fitted = new GaussianFamily().Fit(rows, 1, OneCluster(share: 0.1), weights);
        Assert.All([fitted, fitted.Update(rows, weights)], model =>
            Assert.Equal(
                0.1,
                fresh.Where(row => -model.LogDensity([row]) > model.AnomalyThreshold).Sum(Weight) / fresh.Sum(Weight),
                0.02
            )
        );
    }

    [Fact]
    public void The_threshold_does_not_depend_on_the_unit_of_the_weights()
    {
        static double Threshold(double unit)
        {
            double[] weights = [.. Enumerable.Repeat(unit, 2000)];
            return new GaussianFamily()
                .Fit(Generate.Groups(1, 2000, 1, 1, 0), 1, OneCluster(share: 0.1), weights)
                .Update(Generate.Groups(2, 2000, 1, 2, 0), weights)
                .AnomalyThreshold.Value;
        }

        Close.To([Threshold(1), Threshold(1)], [Threshold(1024), Threshold(1.0 / 1024)]);
    }

    [Fact]
    public void The_threshold_forgets_at_the_half_life()
    {
        Mixture wide = new GaussianFamily().Fit(Generate.Groups(1, 20_000, 1, 10, 0), 1, OneCluster(share: 0.05));
        Mixture narrow = wide.Update(Generate.Groups(2, 20_000, 1, 1, 0), options: new() { HalfLife = 1000 });
        Assert.InRange(Flagged(narrow, Generate.Groups(3, 20_000, 1, 1, 0)), 0.035, 0.065);
    }

    // The model has 1,325 parameters for 5,000 rows, so it flatters them by a good part of a nat.
    [Fact]
    public void A_large_model_on_few_rows_does_not_flag_too_many()
    {
        Mixture fitted = new GaussianFamily().Fit(
            Generate.Groups(1, 5000, 50, 1, 0),
            50,
            new()
            {
                NumberOfClusters = 1,
                Seed = 0,
                AnomalyShare = 0.2,
            }
        );
        Assert.InRange(Flagged(fitted, Generate.Groups(2, 20_000, 50, 1, 0)), 0.18, 0.215);
    }

    [Fact]
    public void Deviations_are_the_conditional_z_scores()
    {
        var model = new GaussianMixture(
            [1],
            [
                [0, 0, 5],
            ],
            [
                new[,]
                {
                    { 1, 0.9, 0 },
                    { 0.9, 1, 0 },
                    { 0, 0, 4 },
                },
            ]
        );
        double[] deviations = new double[3];
        model.GetDeviations([1, -0.5, 6], deviations);
        Close.To([(1 + 0.45) / Math.Sqrt(0.19), (-0.5 - 0.9) / Math.Sqrt(0.19), 0.5], deviations);
        model.GetDeviations([1, 0.9, double.NaN], deviations);
        Assert.Equal(double.NaN, deviations[2]);
        Close.To(0, deviations[1]);
    }

    private static TrainingOptions OneCluster(double share) =>
        new()
        {
            NumberOfClusters = 1,
            Seed = 0,
            AnomalyShare = share,
        };

    private static double Flagged(Mixture model, double[] rows) =>
        LogDensities(model, rows).Average(log => -log > model.AnomalyThreshold ? 1 : 0);
}
