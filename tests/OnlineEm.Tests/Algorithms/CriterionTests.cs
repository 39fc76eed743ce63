namespace OnlineEm.Tests.Algorithms;

/// <summary>The values of the selection criteria. A wrong value often still picks the right model.</summary>
public class CriterionTests
{
    [Fact]
    public void The_small_sample_BIC_follows_the_formula_in_the_manual()
    {
        double[] rows = Generate.Groups(1, 40, 1, 1, 0, 10, 20);
        GaussianMixture model = new GaussianFamily().Fit(rows, 1, new() { Selection = new(3, 3), Seed = 0 });

        // A cluster on one column has p = 2 parameters, and 2 rows determine it, so r = 3. There are 3! = 6 orders.
        double mean = rows.Average(),
            variance = rows.Average(row => (row - mean) * (row - mean));
        double clusters = model
            .Weights.Select(weight => 120 * weight)
            .Select((own, k) => (2 * (Math.Log(own) + (3 * 3 / (own - 3)))) + Math.Log(variance / model.GetVariances(k)[0]))
            .Sum();
        Close.To(
            (-2 * model.Report.LogLikelihood) + Math.Log(120) - (2 * Math.Log(6)) + clusters,
            Assert.Single(model.Candidates).SmallSampleBic
        );
    }

    [Theory]
    [InlineData(64 << 20, 1e-9)]
    [InlineData(80_000, 0.1)]
    public void ICL_charges_for_the_doubt_about_every_row_and_not_only_the_sampled_ones(long budget, double tolerance)
    {
        double[] rows = Generate.Groups(1, 10_000, 1, 1, 0, 3),
            posteriors = new double[2];
        var options = new TrainingOptions
        {
            Selection = new(2, 2),
            Seed = 0,
            MemoryBudget = budget,
        };
        GaussianMixture model = new GaussianFamily().Fit(rows, 1, options);
        double logCertainty = rows.Sum(row =>
        {
            model.GetPosteriors([row], posteriors);
            return Math.Log(posteriors.Max());
        });
        SelectionCandidate candidate = Assert.Single(model.Candidates);
        Close.To(-2 * logCertainty, candidate.Icl - candidate.Bic, tolerance);
    }

    // An unseen row's expected squared distance from a normal fitted to n = 80 rows of d = 20 columns is d (n + 1) / (n - d - 2),
    // and a learned row's is d. With the difference in log-determinants from a fit to all 100, the expected gap is 3.6.
    [Fact]
    public void Held_out_rows_are_not_learned()
    {
        static double Gap(int seed)
        {
            var selection = new ModelSelection(1, 1) { Criterion = SelectionCriterion.HeldOutLikelihood };
            double[] rows = Generate.Groups(seed, 100, 20, 1, 0);
            Mixture model = new GaussianFamily().Fit(rows, 20, new() { Selection = selection, Seed = seed });
            return model.Report.MeanLogLikelihood - Assert.Single(model.Candidates).HeldOutLogLikelihood;
        }

        Assert.Equal(3.6, Enumerable.Range(0, 40).Average(Gap), 0.6);
    }
}
