using Microsoft.ML;
using OnlineEm.Families.Table;
using OnlineEm.ML;
using OnlineEm.ML.Reading;
using OnlineEm.ML.Scoring;
using OnlineEm.Rows;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>Looks at the cells that reach one of a pipeline's mixtures.</summary>
/// <remarks>
/// The request does not show them: PCA spreads one missing value to every column, and an imputer fills them all. Nor do the
/// scores, since the marginal density of no values is 1, which looks like an ordinary row.
/// </remarks>
internal sealed class InputCheck
{
    // The log of that density, up to rounding.
    private const float BlankLogDensity = 1e-12f;

    private readonly Mixture _mixture;
    private readonly CellReader _cells;
    private readonly ValueGetter<float> _getScore;
    private readonly (int Index, string Name, HashSet<double> Levels)[] _categories;

    public InputCheck(Stages stages, MixtureTransformer step, DataViewRow[] rows)
    {
        StageColumn score = ScoreOf(stages, step);
        var features = new FeatureColumns(stages.Schemas[score.Stage - 1], step.Names);
        (_mixture, _cells) = (step.Mixture, features.Open(rows[score.Stage - 1]));
        _getScore = rows[score.Stage].GetGetter<float>(score.Column);

        // The indicators of a one-hot set have one list of levels between them.
        bool IsIndicator(int cell) => _mixture.Model.Encoder is TableEncoding table && table.Plans[cell].Indicator.Level > 0;
        _categories =
        [
            .. LevelTexts.LevelsOf(_mixture.Model).Where(one => one.Cell < features.Cells.Length && !IsIndicator(one.Cell))
                .OrderBy(one => one.Cell).Select(one => (one.Cell, features.Cells[one.Cell].Name, one.Values.ToHashSet())),
        ];
    }

    /// <summary>A column that the features alone give, and that is NaN if they cannot be scored.</summary>
    public static StageColumn ScoreOf(Stages stages, MixtureTransformer step) =>
        stages.After(step, step.Names.Task == MixtureTask.Regression ? step.Names.Score : step.Names.LogDensity)!.Value;

    /// <summary>Refuses a row that the mixture has nothing to say of.</summary>
    public void Require(int index)
    {
        float score = 0;
        _getScore(ref score);
        if (Math.Abs(score) > BlankLogDensity)
        {
            return;
        }

        bool isBlank = RowScores.IsBlank(_cells.Read())
            || (_mixture is TableMixture or CategoricalMixture && !float.IsNaN(score));
        if (isBlank || float.IsNaN(score))
        {
            throw new RefusalException(422, isBlank
                ? $"Row {index} has no value that reaches the mixture: all are missing or are unknown levels, or a step such as "
                    + "PCA spreads one missing value to every column. Fill in the row, or train with ReplaceMissingValues first."
                : $"Row {index} cannot be scored: a value is missing, or is not one that a {_mixture.Family.Id} mixture allows.");
        }
    }

    /// <summary>Adds the columns whose level the mixture does not know, and so takes for missing.</summary>
    public void FindUnknownLevels(List<string> columns)
    {
        Row row = _categories is [] ? default : _cells.Read();
        foreach ((int index, string name, HashSet<double> levels) in _categories)
        {
            if (row.IsDense && !double.IsNaN(row.Values[index]) && !levels.Contains(row.Values[index]))
            {
                columns.Add(name);
            }
        }
    }
}
