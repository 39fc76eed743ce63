using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>The rows on which a search compares its candidates, and the encodings that can be made of them.</summary>
internal sealed class TableSample
{
    private readonly RowRange _rows;

    public TableSample(TableFamily family, RowRange rows, string[] names, Workers workers)
    {
        (_rows, Columns) = (rows, new ColumnSurvey[rows.Width]);
        workers.ForEach(rows.Width, (j, _) => Columns[j] = new ColumnSurvey(rows, j, family.Columns.ElementAtOrDefault(j)));
        Used = [.. Columns.Where(column => column.LeftOutBecause is null).OrderBy(column => column.SortKey)];
        OneHot = OneHotSets.Find(Used, names);
        Weight = rows.TotalWeight();
    }

    public ColumnSurvey[] Columns { get; }

    /// <summary>The columns that are not left out, in an order of their own.</summary>
    public ColumnSurvey[] Used { get; }

    public List<ColumnSurvey[]> OneHot { get; }

    public int Count => _rows.Count;

    public double Weight { get; }

    /// <summary>For each column, a transform if it gains more than its two parameters cost within the given groups.</summary>
    public Warp?[] FitWarps(int[] groups, Workers workers)
    {
        var warps = new Warp?[Columns.Length];
        workers.ForEach(Used.Length, (i, _) =>
        {
            ColumnSurvey column = Used[i];
            if (!column.IsCategory && column.Asked != ColumnModel.Number)
            {
                (Warp? warp, double gain) = Warp.Fit(column.Values, groups, column.Resolution);
                warps[column.Index] = gain > Knob.Get("warpgain", 1) * Math.Log(Count) ? warp : null;
                warps[column.Index] ??= column.Asked == ColumnModel.SkewedNumber ? warp ?? Mildest(column) : null;
            }
        });
        return warps;
    }

    /// <param name="warps">Each column's transform, if it has one.</param>
    /// <param name="fewValuesAreCategories">Whether numeric columns of few values are taken as categories.</param>
    public EncodedSample Encode(Warp?[] warps, bool fewValuesAreCategories)
    {
        ColumnPlan[] plans = [.. Columns.Select(_ => new ColumnPlan(ColumnModel.Ignored, -1))];
        bool IsCategory(ColumnSurvey column) => column.IsCategory || (fewValuesAreCategories && column.MayBeCategory);
        int position = 0;
        foreach (ColumnSurvey column in Used.OrderBy(IsCategory).Where(column => plans[column.Index].Position < 0))
        {
            if (OneHot.Find(set => set.Contains(column)) is { } set)
            {
                PlanOneHot(set, position++, plans);
                continue;
            }

            plans[column.Index] = IsCategory(column)
                ? new(ColumnModel.Category, position++) { LevelDetails = column.LevelDetails }
                : column.AsNumber(position++, warps[column.Index]);
        }

        // A density times the rounding step is a probability, which can be compared with that of a category.
        double logSteps = Used.Where(column => column.MayBeCategory && !fewValuesAreCategories).Sum(column =>
            Math.Log(column.Resolution) * column.Values.Select((value, i) => double.IsNaN(value) ? 0 : _rows.WeightAt(i)).Sum());
        return new EncodedSample(new TableEncoding(plans), _rows, logSteps);
    }

    private static Warp Mildest(ColumnSurvey column)
    {
        double range = column.Sorted[^1] - column.Sorted[0];
        return new Warp(1, column.Sorted[0] - range, range / 4);
    }

    private void PlanOneHot(ColumnSurvey[] set, int position, ColumnPlan[] plans)
    {
        var levels = new RowBlock(1);
        for (int i = 0; i < Count; i++)
        {
            levels.Add(new Row([Array.FindIndex(set, column => column.Values[i] == 1) + 1]), _rows.WeightAt(i));
        }

        double[] details = Levels.Measure(levels.All, 0, minimumRows: 1, maximumLevels: int.MaxValue);
        foreach ((int index, ColumnSurvey column) in set.Index())
        {
            plans[column.Index] = new(ColumnModel.Category, position) { Indicator = (index + 1, 1, 0), LevelDetails = details };
        }
    }
}

/// <summary>The search's rows in one encoding.</summary>
internal sealed class EncodedSample
{
    public EncodedSample(TableEncoding encoding, RowRange rows, double logSteps)
    {
        (Encoding, LogSteps) = (encoding, logSteps);
        (var block, double[] cells) = (new RowBlock(encoding.Width, rows.Count * (encoding.Width + 2L) * sizeof(double)), new double[encoding.Width]);
        for (int i = 0; i < rows.Count; i++)
        {
            LogJacobian += rows.WeightAt(i) * encoding.Encode(rows[i].Values, cells);
            block.Add(new Row(cells), rows.WeightAt(i));
        }

        Rows = block.All;
    }

    public TableEncoding Encoding { get; }

    public RowRange Rows { get; }

    /// <summary>What turns the log-likelihood of the encoded rows into that of the rows themselves.</summary>
    public double LogJacobian { get; }

    /// <summary>What more makes it comparable with that of an encoding in which columns of few values are categories.</summary>
    public double LogSteps { get; }
}
