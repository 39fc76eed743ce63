using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Streams;

/// <summary>A block that must prepare for a column which was constant or empty, and now varies.</summary>
internal interface IReopenable
{
    void Reopen(int column, bool wasEmpty, BlockStatistics history);
}

/// <summary>Keeps a learner's column scales true of the rows that it meets.</summary>
internal static class Rescaling
{
    /// <summary>The fewest rows whose scales are kept for good.</summary>
    public const int LeastRows = 32;

    /// <summary>The model with revised scales, or null if the batch gives no reason to change them.</summary>
    /// <param name="model">The model, which is unchanged.</param>
    /// <param name="history">Its statistics, which are brought in line with the new scales.</param>
    /// <param name="batch">The rows about to be learned.</param>
    public static MixtureModel? Revise(MixtureModel model, Statistics history, RowRange batch)
    {
        ColumnScales old = model.Scales;
        ColumnScales Measure() => model.Family.MeasureColumns(batch.Block.All, new RowShuffle(batch.Block, Draw.Generator(0)));
        if (old.IsProvisional && (batch.Count >= LeastRows || (history.Rows == 0 && model.Each<ICentred>().Any())))
        {
            return With(model, Measure() with { IsProvisional = batch.Count < LeastRows, Details = old.Details });
        }

        int[] varying = old.ConstantColumns == 0 ? [] : [.. Enumerable.Range(0, old.Width).Where(j => NowVaries(old, j, batch))];
        if (varying.Length == 0)
        {
            return null;
        }

        MixtureModel revised = With(model, Merge(old, Measure(), varying));
        foreach ((IReopenable block, PlacedBlock place) in revised.Each<IReopenable>())
        {
            foreach (int column in varying.Where(j => j >= place.FirstColumn && j < place.Columns.End.Value))
            {
                block.Reopen(column - place.FirstColumn, old.IsEmpty(column), place.PartOf(history));
            }
        }

        revised.Refresh();
        return revised;
    }

    private static bool NowVaries(ColumnScales scales, int column, RowRange batch)
    {
        for (int i = 0; i < batch.Count && scales.IsConstant(column); i++)
        {
            double value = batch[i].Values[column];
            if (!double.IsNaN(value) && (value != scales.Centres[column] || scales.IsEmpty(column)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The old scales, with the given columns' measured ones. A column that had a centre keeps it.</summary>
    private static ColumnScales Merge(ColumnScales old, ColumnScales measured, int[] columns)
    {
        double[] centres = [.. old.Centres],
            spreads = [.. old.Spreads],
            grains = [.. old.Grains];
        foreach (int j in columns)
        {
            centres[j] = old.IsEmpty(j) ? measured.Centres[j] : centres[j];
            spreads[j] = Math.Max(measured.Spreads[j], Math.Abs(measured.Centres[j] - centres[j]));
            grains[j] = measured.Grains[j] > 0 ? measured.Grains[j] : spreads[j];
        }

        return new ColumnScales(centres, spreads, grains)
        {
            IsProvisional = old.IsProvisional,
            Details = old.Details,
            EmptyColumns = [.. old.EmptyColumns.Except(columns)],
        };
    }

    private static MixtureModel With(MixtureModel model, ColumnScales scales) => model.Family.CreateModel(scales, model.Count).Adopt(model);
}
