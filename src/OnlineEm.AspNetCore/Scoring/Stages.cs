using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>A column as it stands after so many of a pipeline's steps.</summary>
internal readonly record struct StageColumn(int Stage, DataViewSchema.Column Column);

/// <summary>A pipeline's steps, kept apart so that a mixture's columns can be read even if later steps drop them.</summary>
/// <remarks>Stage 0 is the input, and stage i the output of the first i steps.</remarks>
internal sealed class Stages
{
    private readonly IRowToRowMapper[] _mappers;

    public Stages(ITransformer pipeline, DataViewSchema input)
    {
        Steps = [.. MixtureModelExtensions.Steps(pipeline)];
        (_mappers, Schemas) = (new IRowToRowMapper[Steps.Length], [input, .. new DataViewSchema[Steps.Length]]);
        for (int i = 0; i < Steps.Length; i++)
        {
            _mappers[i] = Steps[i].IsRowToRowMapper
                ? Steps[i].GetRowToRowMapper(Schemas[i])
                : throw new InvalidDataException(
                    $"Its step {Steps[i].GetType().Name} does not give one row for each row. Save the pipeline without it.");
            Schemas[i + 1] = _mappers[i].OutputSchema;
        }
    }

    public ITransformer[] Steps { get; }

    /// <summary>[stages].</summary>
    public DataViewSchema[] Schemas { get; }

    /// <summary>The column of this name after a step, if there is one.</summary>
    public StageColumn? After(ITransformer step, string? name) =>
        Array.IndexOf(Steps, step) + 1 is var stage && name is not null && Schemas[stage].GetColumnOrNull(name) is { } column
            ? new(stage, column)
            : null;

    /// <summary>The input columns from which the given ones are computed.</summary>
    public DataViewSchema.Column[] InputsOf(params StageColumn[] wanted) => Needed(wanted)[0];

    /// <summary>[stages]: the row at each, from which the given columns can be read.</summary>
    public DataViewRow[] Open(DataViewRow input, StageColumn[] wanted)
    {
        DataViewSchema.Column[][] needed = Needed(wanted);
        DataViewRow[] rows = [input, .. new DataViewRow[Steps.Length]];
        for (int i = 0; i < Steps.Length; i++)
        {
            rows[i + 1] = _mappers[i].GetRow(rows[i], needed[i + 1]);
        }

        return rows;
    }

    private DataViewSchema.Column[][] Needed(StageColumn[] wanted)
    {
        var needed = new DataViewSchema.Column[Schemas.Length][];
        for (int stage = Steps.Length; stage >= 0; stage--)
        {
            IEnumerable<DataViewSchema.Column> forLater =
                stage == Steps.Length ? [] : _mappers[stage].GetDependencies(needed[stage + 1]);
            needed[stage] =
            [
                .. wanted.Where(one => one.Stage == stage).Select(one => one.Column).Concat(forLater)
                    .Select(column => column.Index).Distinct().Order().Select(index => Schemas[stage][index]),
            ];
        }

        return needed;
    }
}
