using System.CommandLine;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Reports;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags that ask for a report.</summary>
internal sealed class ReportFlags
{
    private readonly Option<int?> _resamples = Flags.Number(
        "--resamples",
        "The refits with which the report tests the clusters. "
            + $"The default is {Stability.UsualResamples}, or fewer for a large model.",
        0,
        1000
    );

    public ReportFlags() => Flags.Require(_resamples, Path);

    public Option<string?> Path { get; } = Flags.Text("--report", Flags.FileValue, "Write an HTML report.");

    public Option[] All => [Path, _resamples];

    /// <param name="options">The seed, threads, kind of weights and cancellation of the refits.</param>
    public Report Make(ParseResult given, ModelFile model, Survey survey, TrainingOptions options)
    {
        // A refit has neither the labels nor the fixed parameters, so it could not test clusters that came from those.
        int resamples =
            survey.Source is null || survey.Rows == 0 || model.Mixture is { NumberOfClusters: 1 } or { Model.Roles: [_, ..] }
                ? 0
                : given.GetValue(_resamples) ?? Stability.Affordable(model.Mixture, survey);
        Stability? stability =
            resamples == 0 ? null : Terminal.Watch("Resampling", () => Stability.Of(model, survey, resamples, options));
        return new Report(model, survey, stability);
    }
}
