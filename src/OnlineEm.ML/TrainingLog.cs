using Microsoft.ML.Runtime;

namespace OnlineEm.ML;

/// <summary>Sends progress and warnings to <c>MLContext.Log</c>, and progress on to the user's own listener.</summary>
internal sealed class TrainingLog(IHostEnvironment environment, IProgress<TrainingProgress>? listener)
    : IProgress<TrainingProgress>,
        IDisposable
{
    private readonly IChannel _channel = environment.Start("OnlineEm");

    public void Report(TrainingProgress value)
    {
        if (value.Stage == TrainingStage.EndOfPass)
        {
            _channel.Info(MessageSensitivity.None, value.ToString());
        }
        else
        {
            _channel.Trace(MessageSensitivity.None, value.ToString());
        }

        listener?.Report(value);
    }

    public void Conclude(Mixture mixture)
    {
        TrainingReport report = mixture.Report;
        foreach (MixtureWarning warning in report.Warnings)
        {
            _channel.Warning(MessageSensitivity.None, warning.Message);
        }

        _channel.Info(
            MessageSensitivity.None,
            FormattableString.Invariant(
                $"Learned {mixture.NumberOfClusters} clusters from {report.RowsRead} rows: mean log-likelihood {report.MeanLogLikelihood:G9}, {report.StopReason}."
            )
        );
    }

    public void Dispose() => _channel.Dispose();
}
