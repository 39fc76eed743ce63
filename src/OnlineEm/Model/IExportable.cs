using OnlineEm.Formulas;

namespace OnlineEm.Model;

/// <summary>A block that can state its density as a <see cref="Formula"/>, and so be scored by another runtime.</summary>
internal interface IExportable
{
    /// <summary>Whether the formula marginalises missing cells out. Otherwise a row that has one is not scored.</summary>
    bool ScoresGaps { get; }

    /// <summary>[components]: each one's log-density plus its entry in the log-weights, for cells in the support.</summary>
    Formula Score(Formula cells, Formula logWeights);

    /// <summary>The rows on which the formula is inaccurate, if there can be any. They are not scored.</summary>
    Condition? IsBeyondFormula(Formula cells) => null;
}
