using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>
/// Clusters of categories, or latent classes: each column takes one of some levels, with probabilities of its own.
/// </summary>
/// <remarks>
/// On spans, each distinct number in a column is a level. A missing (NaN) cell is left out of its row, and so is a level that the
/// first fit did not see.
/// </remarks>
public sealed class CategoricalFamily : MixtureFamily<CategoricalMixture>
{
    /// <inheritdoc/>
    public override string Id => "categorical";

    /// <summary>
    /// The rows added to each cluster, divided among a column's levels as all the rows are. The default is 1, and 0 gives maximum
    /// likelihood.
    /// </summary>
    public double PseudoCount { get; init => field = Guard.AtLeast(value, 0, nameof(PseudoCount)); } = 1;

    /// <summary>Levels with fewer rows than this, 3 by default, are pooled into one.</summary>
    public int MinimumLevelRows { get; init => field = Guard.AtLeast(value, 1, nameof(MinimumLevelRows)); } = 3;

    /// <summary>The most levels of a column, 100 by default. The rarest are pooled into the last.</summary>
    public int MaximumLevels { get; init => field = Guard.Between(value, 2, 10_000, nameof(MaximumLevels)); } = 100;

    internal override Support Support { get; } = Support.Real with { AllowsMissing = true, IsDiscrete = true };

    internal override Setting[] Settings =>
    [
        new("pseudo-count", PseudoCount, "The rows added to each cluster, divided among the levels."),
        new("minimum-level-rows", MinimumLevelRows, "Levels with fewer rows are pooled."),
        new("maximum-levels", MaximumLevels, "The most levels of a column."),
    ];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new CategoricalFamily
        {
            PseudoCount = settings[0],
            MinimumLevelRows = (int)settings[1],
            MaximumLevels = (int)settings[2],
        };

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle)
    {
        double[][] details =
            [.. Enumerable.Range(0, sample.Width).Select(j => Levels.Measure(sample, j, MinimumLevelRows, MaximumLevels))];
        return ColumnScales.About(new double[sample.Width]) with
        {
            Details = details,
            EmptyColumns = [.. Enumerable.Range(0, sample.Width).Where(j => Levels.CountOf(details[j]) == 0)],
        };
    }

    internal override long ParameterLength(int width) => width;

    internal override long ParameterLength(ColumnScales scales) => scales.Details.Sum(details => (long)Levels.CountOf(details));

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new CategoricalBlock(scales, count, PseudoCount)];

    private protected override FamilyDescription Describe() => new(
        state => new CategoricalMixture(state),
        [new("probabilities", ParameterShape.PerLevel, (mixture, k) => ((CategoricalMixture)mixture).AllProbabilities(k))],
        Profile("share of the rows", (mixture, k) =>
            mixture.AllProbabilities(k).SelectMany(own => own, (_, share) => (share, double.NaN))) with
        {
            Names = (mixture, columns) =>
            [
                .. columns.SelectMany((column, j) =>
                    ((CategoricalMixture)mixture).GetLevels(j).Select(level => $"{column} = {level}")),
            ],
        });
}
