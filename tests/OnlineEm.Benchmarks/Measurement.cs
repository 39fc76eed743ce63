using System.Diagnostics;
using MathNet.Numerics.Statistics;

namespace OnlineEm.Benchmarks;

/// <summary>A time, with the mean log-likelihood per row that it bought.</summary>
internal sealed record Measurement(double Milliseconds, double LogLikelihood)
{
    /// <summary>Reads what a peer prints: seconds, then the log-likelihood.</summary>
    public static Measurement Parse(string output) =>
        output.Split(' ', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            is [string seconds, string logLikelihood]
            ? new Measurement(1000 * double.Parse(seconds, null), double.Parse(logLikelihood, null))
            : throw new FormatException($"A peer printed '{output}' where a time and a log-likelihood were expected.");

    /// <summary>Times a fit, which returns its log-likelihood.</summary>
    public static Measurement Of(Func<double> fit)
    {
        long begun = Stopwatch.GetTimestamp();
        double logLikelihood = fit();
        return new Measurement(Stopwatch.GetElapsedTime(begun).TotalMilliseconds, logLikelihood);
    }

    /// <summary>The median time, and the mean log-likelihood.</summary>
    public static Measurement Summarize(Measurement[] runs) =>
        new(runs.Select(run => run.Milliseconds).Median(), runs.Average(run => run.LogLikelihood));

    public override string ToString() =>
        Milliseconds.ToString(Milliseconds < 100 ? "F1" : "N0", null)
        + (double.IsNaN(LogLikelihood) ? "" : $" ({LogLikelihood:F3})");
}
