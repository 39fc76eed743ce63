using System.Diagnostics.CodeAnalysis;

namespace OnlineEm;

/// <summary>The precision of the distances and products in training.</summary>
/// <remarks>Totals, parameters, the final log-likelihood and all scores are in double precision with any of these.</remarks>
[SuppressMessage("Naming", "CA1720:Identifier contains type name", Justification = "They are the usual names of precisions.")]
public enum ArithmeticPrecision
{
    /// <summary>
    /// <see cref="Single"/> on data so large that a pass takes about a millisecond, and otherwise <see cref="Double"/>.
    /// </summary>
    Automatic,

    /// <summary>About twice as fast. Doubles still take over for any cluster, rows or tolerance that need them.</summary>
    Single,

    /// <summary>Double precision throughout.</summary>
    Double,
}
