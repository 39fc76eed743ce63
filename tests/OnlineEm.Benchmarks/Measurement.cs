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

    public override string ToString() =>
        Milliseconds.ToString(Milliseconds < 100 ? "F1" : "N0", null)
        + (double.IsNaN(LogLikelihood) ? "" : $" ({LogLikelihood:F3})");
}
