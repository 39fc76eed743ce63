using MathNet.Numerics.Statistics;
using OnlineEm;
using static Papers.Experiment;

namespace Papers;

/// <summary>Cappé and Moulines (2009): the mixture of regressions of section 4, and the Poisson mixture of section 2.4.</summary>
internal static class CappeMoulines
{
    // A run that ends this far below the truth in log-likelihood is at another optimum: chance would cost it about 5.
    private const double StrayLoss = 25;

    private static readonly double[] Truth = [15, 10, -10],
        Asymptotic = [56.2, 22.8, 24.0];

    public static void Regression(Experiment experiment)
    {
        // The paper starts every run from one point, which it does not give.
        var start = new RegressionMixture(
            [1, 1],
            [2, 10],
            [
                [3, 1],
                [7, -6],
            ],
            [150, 150]
        );
        var figure = new Figure(columns: 3);
        Table(
            "The second regression's three coefficients. The truth is 15, 10, -10. The asymptotic spreads are 56.2, 22.8, 24.0 (paper: 47.8, 22.1, 21.1).",
            "n",
            "Algorithm",
            "Median error",
            "Spread over the asymptotic one",
            "The same, without stray runs"
        );
        foreach (int n in (int[])[100, experiment.Quick ? 1000 : 10_000])
        {
            RowByRowEm Online(double exponent, long? averageFrom = null, int warmUp = 20) =>
                new()
                {
                    Schedule = StepSchedule.Power(exponent),
                    Order = RowOrder.Stream,
                    WarmUpSteps = warmUp,
                    AverageFromStep = averageFrom,
                };
            (string Name, TrainingOptions Options)[] algorithms =
            [
                ("EM5", From(start, new BatchEm(), passes: 5)),
                ("OL1", From(start, Online(1))),
                ("OL06", From(start, Online(0.6))),
                ("OL06a", From(start, Online(0.6, averageFrom: n / 2))),
                // Averaging over half the rows can use only half their information. This variant, which is not the paper's,
                // begins as its Figure 4 does, after a warm-up long enough that no run strays.
                ("OL06a, n/10", From(start, Online(0.6, averageFrom: n / 10, warmUp: Math.Max(20, n / 20)))),
            ];

            // Steps this large, after a warm-up of 20 rows, send some runs to a poor optimum, where the asymptotics do not apply.
            (bool Strayed, double[][] Coefficients)[] runs = Each(experiment.Runs(500), run =>
            {
                double[] rows = Designs.RegressionRows(n, Generator(run));
                RegressionMixture[] fits = [.. algorithms.Select(one => new RegressionFamily().Fit(rows, 3, one.Options))];
                return (
                    n >= 10_000 && fits[3].Report.LogLikelihood < LogDensities(Designs.Regression, rows).Sum() - StrayLoss,
                    fits.Select(Arch).ToArray()
                );
            });
            double[] Of(int algorithm, int coefficient, bool all = true) =>
                [.. runs.Where(run => all || !run.Strayed).Select(run => run.Coefficients[algorithm][coefficient])];
            foreach ((int a, (string name, _)) in algorithms.Index())
            {
                // The paper compares interquartile ranges, which a few stray runs do not move.
                string Spreads(bool all) =>
                    Join(
                        Asymptotic.Select((limit, c) => Math.Sqrt(n) * Of(a, c, all).InterquartileRange() / 1.349 / limit),
                        "F2"
                    );
                Row(
                    $"{n:N0}",
                    name,
                    Join(Truth.Select((truth, c) => Of(a, c).Median() - truth), "F2"),
                    Spreads(true),
                    $"{Spreads(false)} ({runs.Count(run => !run.Strayed)} runs)"
                );
            }

            for (int c = 0; c < 3; c++)
            {
                figure.Boxes(
                    $"Coefficient {c + 1}, n = {n:N0}",
                    [.. algorithms.Select((one, a) => (one.Name, Of(a, c)))],
                    Truth[c]
                );
            }
        }

        figure.Save(experiment.PlotPath("regression"));
    }

    public static void Titterington(Experiment experiment)
    {
        PoissonMixture truth =
                new(
                    [0.8, 0.1, 0.1],
                    [
                        [1],
                        [5],
                        [12],
                    ]
                ),
            start =
                new(
                    [1, 1, 1],
                    [
                        [2],
                        [4],
                        [8],
                    ]
                );
        StepSchedule schedule = StepSchedule.Power(0.6, offset: 20);
        (string Name, StepwiseEm Algorithm)[] algorithms =
        [
            ("Online EM", new RowByRowEm { Schedule = schedule, Order = RowOrder.Stream }),
            ("Titterington", new TitteringtonRecursion { Schedule = schedule, Order = RowOrder.Stream }),
        ];
        int[] lengths = Checkpoints(30, experiment.Quick ? 1000 : 30_000, 10);

        // [run][algorithm][length][cluster]
        double[][][][] means = Each(experiment.Runs(50), run =>
        {
            double[] counts = truth.Sample(lengths[^1], Generator(run));
            double[] Fit(StepwiseEm algorithm, int n) =>
                new PoissonFamily().Fit(counts.AsSpan(0, n), 1, From(start, algorithm)) is var fit
                    ? [.. Enumerable.Range(0, 3).Select(k => fit.GetMeans(k)[0]).Order()]
                    : [];
            return algorithms.Select(one => lengths.Select(n => Fit(one.Algorithm, n)).ToArray()).ToArray();
        });
        double Error(int algorithm, int at, int k) =>
            means.Select(run => Math.Abs(run[algorithm][at][k] - truth.GetMeans(k)[0])).Median();
        Table(
            "Median absolute error of the means 1, 5 and 12. The paper proves that the two agree near the optimum.",
            ["n", .. algorithms.Select(one => one.Name)]
        );
        foreach (int at in (int[])[0, 3, 6, 9])
        {
            Row([
                $"{lengths[at]:N0}",
                .. algorithms.Select((_, a) => Join(Enumerable.Range(0, 3).Select(k => Error(a, at, k)), "F3")),
            ]);
        }

        var figure = new Figure(columns: 3);
        for (int k = 0; k < 3; k++)
        {
            figure.Curves(
                $"Median error of the mean {truth.GetMeans(k)[0]}",
                "Rows",
                [.. lengths.Select(n => (double)n)],
                algorithms.Select((one, a) => (one.Name, lengths.Select((_, at) => Error(a, at, k)).ToArray(), (double?)null))
            );
        }

        figure.Save(experiment.PlotPath("titterington"));
    }

    /// <summary>The coefficients of the regression that bends down more.</summary>
    private static double[] Arch(RegressionMixture fit) =>
        Enumerable
            .Range(0, 2)
            .Select(k => (double[])[fit.GetIntercept(k), .. fit.GetCoefficients(k)])
            .MinBy(coefficients => coefficients[2])!;
}
