using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Families;

/// <summary>Latent classes take the same EM steps as R's flexmix does from the same start.</summary>
public class LatentClassStepTests
{
    private const int Count = 300, Width = 5;

    // From flexmix 2.3-18 with an FLXMC driver of weighted shares, cluster = diag(3)[(0:299) %/% 7 %% 3 + 1, ], and
    // control = list(iter.max = steps, tolerance = 0, minprior = 0). The posteriors are those of the first row.
    [Theory]
    [InlineData(1, -1439.362282091, new[] { 0.614115859, 0.186288896, 0.199595245 })]
    [InlineData(5, -1263.686210656, new[] { 0.995073559, 0.000961248, 0.003965193 })]
    [InlineData(40, -1257.631925587, new[] { 0.998058244, 0.000735305, 0.001206452 })]
    public void Each_step_is_that_of_flexmix(int steps, double logLikelihood, double[] posteriors)
    {
        (double[][] table, var rows, Workers workers) = (Table(), new RowBlock(Width), Workers.For(1, default));
        Array.ForEach(table, row => rows.Add(new Row(row), 1));
        var family = new CategoricalFamily { PseudoCount = 0 };
        MixtureModel model = family.CreateModel(family.MeasureColumns(rows.All, new RowShuffle(rows, new Random(0))), 3);
        var step = new EStep(model) { Assignment = new Partition([.. Enumerable.Range(0, Count).Select(i => i / 7 % 3)]) };
        model.Refresh();
        for (int i = 0; i < steps; i++, step.Assignment = null)
        {
            step.Run(rows.All, workers);
            model.Maximize(step.Totals);
        }

        (Mixture fitted, double[] found) = (Mixture.Of(MixtureState.Unfitted(model)), new double[3]);
        fitted.GetPosteriors(table[0], found);
        Close.To(logLikelihood, table.Sum(row => fitted.LogDensity(row)));
        Close.To(posteriors, found, 1e-8);
        Assert.Equal(29, fitted.NumberOfParameters);
    }

    // Three classes, and columns of 2 to 4 levels. The generator (Park and Miller's) gives the same numbers in R.
    private static double[][] Table()
    {
        long state = 1;
        long Next() => state = state * 48271 % int.MaxValue;
        double Cell(int i, int j) => (Next() % 10 < 6, Next()) is var (isTypical, any) && isTypical
            ? ((i % 3) + j) % (2 + (j % 3))
            : any % (2 + (j % 3));
        return [.. Enumerable.Range(0, Count).Select(i => Enumerable.Range(0, Width).Select(j => Cell(i, j)).ToArray())];
    }
}
