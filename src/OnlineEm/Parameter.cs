namespace OnlineEm;

/// <summary>One parameter of a cluster, under its JSON key.</summary>
/// <remarks><c>Get</c> gives its rows: one for a number or vector, and null for a diagonal matrix, which may be huge.</remarks>
internal sealed record Parameter(string Name, ParameterShape Shape, Func<Mixture, int, double[][]?> Get);
