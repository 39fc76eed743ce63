using OnlineEm;
using static OnlineEm.Shared.Designs;
using static Papers.Experiment;

namespace Papers;

/// <summary>
/// Nguyen and Forbes (2022), sections 4 and A.8: online EM where the M-step has no closed form, from the paper's starts.
/// </summary>
internal static class NguyenForbes
{
    private static readonly double[] Equal = [1, 1, 1];

    public static void Run(Experiment experiment)
    {
        var figure = new Figure(columns: 3);
        Table(
            "The last iterates. The paper's settle at the truth for gamma and Student, and elsewhere for beta and Boltzmann.",
            "Family",
            "Parameter",
            "Ours",
            "Truth"
        );

        // From the paper's start, whose means are all far above two of the true ones, the run ends at a poor optimum.
        foreach (double scale in (double[])[1, 0.1])
        {
            Follow(
                figure,
                experiment,
                new GammaFamily(),
                Gamma,
                new GammaMixture(
                    Equal,
                    [
                        [5],
                        [9],
                        [2],
                    ],
                    [
                        [1],
                        [scale],
                        [scale],
                    ]
                ),
                100_000,
                ($"shape, from scales 1, {scale}, {scale}", (fit, k) => fit.GetShapes(k)[0]),
                ("scale", (fit, k) => fit.GetScales(k)[0])
            );
        }

        Follow(
            figure,
            experiment,
            new StudentTFamily(),
            Student,
            new StudentTMixture(
                Equal,
                [
                    [1],
                    [4],
                    [7],
                ],
                [Variance(2), Variance(2), Variance(2)],
                [4, 4, 4]
            ),
            500_000,
            ("location", (fit, k) => fit.GetLocation(k)[0]),
            ("degrees of freedom", (fit, k) => fit.GetDegreesOfFreedom(k))
        );
        BetaMixture beta = Follow(
            figure,
            experiment,
            new BetaFamily(),
            Beta,
            new BetaMixture(
                Equal,
                [
                    [2],
                    [2],
                    [10],
                ],
                [
                    [1],
                    [1],
                    [2],
                ]
            ),
            500_000,
            ("alpha", (fit, k) => fit.GetAlphas(k)[0]),
            ("beta", (fit, k) => fit.GetBetas(k)[0])
        );
        BoltzmannMixture machine = Follow(
            figure,
            experiment,
            new BoltzmannFamily(),
            Boltzmann,
            new BoltzmannMixture(
                Equal,
                [
                    [1, 1],
                    [1, 1],
                    [1, 1],
                ],
                [Interaction(-2), Interaction(1), Interaction(2)]
            ),
            100_000,
            ("first bias", (fit, k) => fit.GetBiases(k)[0]),
            ("interaction", (fit, k) => fit.GetInteractions(k)[0, 1])
        );

        double[] points = [0.1, 0.3, 0.5, 0.7, 0.9],
            states = [1, 1, 1, -1, -1, 1, -1, -1];
        string Densities(Mixture model, double[] rows) => Join(LogDensities(model, rows).Select(Math.Exp), "F3");
        Row("beta", "density at 0.1, 0.3, ... 0.9", Densities(beta, points), Densities(Beta, points));
        Row(
            "boltzmann",
            "the four states (paper: 0.76, 0.17, 0.07, 0.01)",
            Densities(machine, states),
            Densities(Boltzmann, states)
        );
        figure.Save(experiment.PlotPath("trajectories"));
    }

    /// <summary>Draws the path of one run. A run over the first rows of a stream ends where the whole run then was.</summary>
    private static T Follow<T>(
        Figure figure,
        Experiment experiment,
        MixtureFamily<T> family,
        T truth,
        T start,
        int n,
        params (string Name, Func<T, int, double> Of)[] parameters
    )
        where T : Mixture
    {
        int[] lengths = Checkpoints(600, experiment.Quick ? 2000 : n, experiment.Quick ? 4 : 40);
        double[] rows = truth.Sample(lengths[^1], Generator(1));
        var algorithm = new RowByRowEm
        {
            Schedule = StepSchedule.Power(0.6, 1 - 1e-10),
            Order = RowOrder.Stream,
            WarmUpSteps = 500,
        };
        T[] path = Each(lengths.Length, at =>
            family.Fit(rows.AsSpan(0, lengths[at] * truth.Dimension), truth.Dimension, From(start, algorithm))
        );

        // A run may number its clusters in another order than the truth, so each is matched to the nearest true one.
        int[][] orders =
        [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ];
        int[] order = orders.MinBy(candidate =>
            candidate.Select((own, k) => Math.Abs(parameters[0].Of(path[^1], own) - parameters[0].Of(truth, k))).Sum()
        )!;
        foreach ((string name, Func<T, int, double> of) in parameters.Append(("weight", (fit, k) => fit.Weights[k])))
        {
            Row(
                family.Id,
                name,
                Join(order.Select(own => of(path[^1], own)), "G3"),
                Join(order.Select((_, k) => of(truth, k)), "G3")
            );
            figure.Curves(
                $"{family.Id}: {name}",
                "Rows",
                [.. lengths.Select(length => (double)length)],
                order.Select((own, k) => ("", path.Select(fit => of(fit, own)).ToArray(), (double?)of(truth, k)))
            );
        }

        return path[^1];
    }
}
