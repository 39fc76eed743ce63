namespace ScoringService;

/// <summary>The settings, from the command line (<c>--Model model.zip</c>) or the environment (<c>ONLINEEM_ApiKey</c>).</summary>
internal sealed class ServiceOptions
{
    /// <summary>The zip to serve and to watch. Unset, a demo model is trained.</summary>
    public string? Model { get; set; }

    /// <summary>The key that <c>POST /learn</c> asks for. Unset, that route is off.</summary>
    public string? ApiKey { get; set; }

    /// <summary>The half-life of what is learned, in rows. Unset, all rows count equally.</summary>
    public double? HalfLife { get; set; }

    public int MaximumBodyBytes { get; set; } = 1 << 20;

    public int MaximumBatchRows { get; set; } = 1000;

    /// <summary>The learning requests that may wait. Beyond that the answer is 429.</summary>
    public int QueueLength { get; set; } = 64;

    /// <summary>How often the zip is checked for a change.</summary>
    public int ReloadMilliseconds { get; set; } = 250;
}
