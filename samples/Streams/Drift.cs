using OnlineEm;
using Papers;
using static OnlineEm.Shared.DriftingStream;

namespace Streams;

/// <summary>A learner that forgets, beside one that does not, a frozen model and a fresh fit.</summary>
internal static class Drift
{
    private const int RowsBetweenLooks = 250;

    public static void Run(Experiment experiment)
    {
        var random = new Random(1);
        Mixture frozen = FreshFit(0, random);
        var forgetting = new MixtureLearner(frozen, new UpdateOptions { HalfLife = HalfLife });
        var remembering = new MixtureLearner(frozen);
        var looks = new List<(int Position, double[] Gaps)>();
        for (int position = 0, step = experiment.Quick ? HalfLife : RowsBetweenLooks; position < End; position += step)
        {
            double[] rows = At(position).Sample(step, random);
            forgetting.LearnRows(rows);
            remembering.LearnRows(rows);

            double[] heldOut = At(position).Sample(5000, random);
            double fresh = Experiment.LogDensities(FreshFit(position, random), heldOut).Average();
            looks.Add(
                (
                    position + step,
                    [
                        .. new[] { forgetting.Current, remembering.Current, frozen }.Select(model =>
                            fresh - Experiment.LogDensities(model, heldOut).Average()
                        ),
                    ]
                )
            );
        }

        string[] names = [$"Half-life of {HalfLife:N0} rows", "No forgetting", "Frozen"];
        Experiment.Table(
            "Held-out log-likelihood per row below a fresh fit, five half-lives after each change.",
            ["Change", .. names]
        );
        foreach (
            (string change, int position) in new[]
            {
                ("The means stop moving", MoveEnds),
                ("A group goes", GroupGoes),
                ("A new group comes", GroupComes),
            }
        )
        {
            Experiment.Row([
                change,
                .. looks.First(look => look.Position >= position + (5 * HalfLife)).Gaps.Select(gap => $"{gap:F3}"),
            ]);
        }

        var figure = new Figure(columns: 1) { Legend = ScottPlot.Alignment.UpperLeft };
        figure.Curves(
            $"Shortfall from a fresh fit, cut off at 3. Means move from {MoveBegins:N0} to {MoveEnds:N0}; a group goes at {GroupGoes:N0}; a new one comes at {GroupComes:N0}.",
            "Rows",
            [.. looks.Select(look => (double)look.Position)],
            names.Select((name, model) => (name, looks.Select(look => Math.Min(3, look.Gaps[model])).ToArray(), (double?)null)),
            logarithmic: false
        );
        figure.Save(experiment.PlotPath("drift"));
    }
}
