namespace OnlineEm.AspNetCore;

/// <summary>How one model is served. The settings are read once, when its routes are mapped.</summary>
public sealed class MixtureModelOptions
{
    /// <summary>The name of a model that is given none.</summary>
    internal const string DefaultName = "default";

    /// <summary>The path of the ML.NET zip to serve, and to watch for a new one.</summary>
    public string? Model { get; set; }

    /// <summary>Turns <c>POST /learn</c> on, for callers that send this key in the header <c>X-Api-Key</c>.</summary>
    public string? ApiKey { get; set; }

    /// <summary>Turns <c>POST /learn</c> on, for callers that meet the application's authorisation policy of this name.</summary>
    public string? LearningPolicy { get; set; }

    /// <summary>The half-life of what is learned, in rows. Unset, all rows count equally.</summary>
    public double? HalfLife { get; set; }

    /// <summary>Whether a row may have columns that the model lacks. By default they are refused, as likely typos.</summary>
    public bool IgnoreUnknownColumns { get; set; }

    /// <summary>The largest request, 1 MiB by default.</summary>
    public int MaximumBodyBytes { get; set; } = 1 << 20;

    /// <summary>The most rows in a request, 1,000 by default.</summary>
    public int MaximumBatchRows { get; set; } = 1000;

    /// <summary>The learning requests that may wait, 64 by default. Beyond that the answer is 429.</summary>
    public int QueueLength { get; set; } = 64;

    /// <summary>How often the zip is checked for a change, every 250 ms by default.</summary>
    public int ReloadMilliseconds { get; set; } = 250;

    /// <summary>Drift is measured on the latest rows: at least so many, 1,000 by default, and under twice that.</summary>
    public int DriftRows { get; set; } = 1000;

    internal bool Learns => !string.IsNullOrEmpty(ApiKey) || !string.IsNullOrEmpty(LearningPolicy);

    internal MixtureModelOptions Validate(string name)
    {
        if (string.IsNullOrEmpty(Model))
        {
            throw new ArgumentException($"The model '{name}' has no zip. Set {nameof(Model)} to its path.");
        }

        Guard.AtLeast(MaximumBodyBytes, 1, nameof(MaximumBodyBytes));
        Guard.AtLeast(MaximumBatchRows, 1, nameof(MaximumBatchRows));
        Guard.AtLeast(QueueLength, 1, nameof(QueueLength));
        Guard.AtLeast(ReloadMilliseconds, 1, nameof(ReloadMilliseconds));
        Guard.AtLeast(DriftRows, 1, nameof(DriftRows));
        return this;
    }
}
