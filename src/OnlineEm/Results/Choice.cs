namespace OnlineEm.Results;

/// <summary>One decision of a search, with its reason.</summary>
/// <param name="Topic">What was decided: "columns", "left-out", "model", "runner-up", "noise", "accuracy" or "clusters".</param>
/// <param name="Template">A sentence for <see cref="Wording"/>.</param>
/// <param name="Columns">The columns concerned.</param>
internal sealed record Choice(string Topic, string Template, params int[] Columns);
