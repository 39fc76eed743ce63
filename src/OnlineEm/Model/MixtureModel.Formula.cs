using OnlineEm.Formulas;
using OnlineEm.Rows;

namespace OnlineEm.Model;

// The scores of a row, as formulas.
internal sealed partial class MixtureModel
{
    /// <summary>Whether there are formulas. A custom family has none, since its support and density are code.</summary>
    public bool IsExportable =>
        Blocks.All(one => one.Block is IExportable) && Enumerable.Range(0, Width).All(j => Support.Of(j).Test is null);

    /// <summary>Whether the model scores some rows with missing cells that its formulas do not.</summary>
    public bool LosesGapsInExport => Support.AllowsMissing && Each<IExportable>().Any(one => !one.Block.ScoresGaps);

    /// <summary>Log(weight x density) under each component and any noise, and whether those are valid for the row.</summary>
    public (Formula Scores, Formula? LogNoise, Condition IsScored) Score(Formula row)
    {
        (Formula cells, Formula logJacobian) = Encoder?.Encode(row) ?? (row, 0);
        Formula scores = _mixing.Logs + (logJacobian + Math.Log(1 - NoiseWeight));
        Formula? logNoise = HasNoise ? logJacobian + Math.Log(NoiseWeight) : null;
        Condition isScored = IsInSupport(row);
        foreach ((PlacedBlock one, INoisy noise) in Blocks.Zip(Noise))
        {
            var block = (IExportable)one.Block;
            Formula own = cells.Columns(one.FirstColumn, one.Block.Width);
            scores = block.Score(own, scores);
            logNoise = logNoise is null ? null : logNoise + noise.LogNoiseDensity(own);
            isScored = block.ScoresGaps ? isScored : isScored & !own.IsNaN().Any();
            isScored = block.IsBeyondFormula(own) is { } isBeyond ? isScored & !isBeyond : isScored;
        }

        return (scores, logNoise, isScored);
    }

    private Condition IsInSupport(Formula row) =>
        Enumerable.Range(0, Width).GroupBy(Support.Of)
            .Select(columns => Allows(columns.Key, row.Columns(columns)).All())
            .Aggregate((all, next) => all & next);

    private static Condition Allows(Support support, Formula cells)
    {
        Condition allows = cells.IsFinite();
        allows = support.IsUnbounded ? allows : allows & !((cells < support.Minimum) | (cells > support.Maximum));
        allows = support.IsWhole ? allows & cells.Is(allows.Then(cells, 0).Truncate()) : allows;
        return support.AllowsMissing ? allows | cells.IsNaN() : allows;
    }
}
