namespace OnlineEm.Rows;

/// <summary>A column whose scales are still being estimated, with its values so far in ascending order.</summary>
/// <remarks>One that was constant at the fit keeps its centre, and only its other values are collected.</remarks>
internal sealed record PendingColumn(int Column, bool WasConstant, double[] Values);
