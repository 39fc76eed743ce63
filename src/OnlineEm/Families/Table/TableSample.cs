using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>The rows on which a search compares its candidates, and the encodings that can be made of them.</summary>
internal sealed class TableSample
{
    // In multiples of log n. BIC would ask 1 for a transform's two parameters, but that warps many a column to little purpose.
    private const double LeastWarpGain = 3;

    private readonly RowRange _rows;
    private readonly double[] _observations;

    // Held weakly, as a long search makes many and keeps few.
    private readonly List<WeakReference<EncodedSample>> _encoded = [];

    public TableSample(TableFamily family, RowRange rows, string[] names, Workers workers)
    {
        (_rows, Columns) = (rows, new ColumnSurvey[rows.Width]);
        workers.ForEach(rows.Width, (j, _) => Columns[j] = new ColumnSurvey(rows, j, family.Columns.ElementAtOrDefault(j)));
        Used = [.. Columns.Where(column => column.LeftOutBecause is null).OrderBy(column => column.SortKey)];
        OneHot = OneHotSets.Find(Used, names);
        _observations = [.. Enumerable.Range(0, rows.Count).Select(i => rows.WeightAt(i) / family.RowWeight)];
    }

    public ColumnSurvey[] Columns { get; }

    /// <summary>The columns that are not left out, in an order of their own.</summary>
    public ColumnSurvey[] Used { get; }

    public List<ColumnSurvey[]> OneHot { get; }

    /// <summary>In a <see cref="Projection"/>, the columns from this one on are principal components.</summary>
    public int? FirstComponent { get; init; }

    public int Count => _rows.Count;

    /// <summary>Refuses a table in which no column is of use.</summary>
    public void RequireColumns(RowCounts counts, string[] names)
    {
        if (Used.Length == 0)
        {
            throw new MixtureError(MixtureErrorKind.TooFewRows,
                "No column can tell the rows apart: each is empty, constant, left out, or of values that seldom recur.",
                counts.Used < 3 ? "Give more rows." : "Give columns of numbers or of repeated categories.").ToException(names);
        }
    }

    /// <summary>For each column, a transform if it gains enough within the groups.</summary>
    /// <remarks>With no groups, only the columns that were asked to have a transform get one.</remarks>
    public Warp?[] FitWarps(int[]? groups, Workers workers)
    {
        (var warps, double observations) = (new Warp?[Columns.Length], _observations.Sum());
        workers.ForEach(Used.Length, (i, _) =>
        {
            ColumnSurvey column = Used[i];
            bool isAsked = column.Asked == ColumnModel.SkewedNumber;
            if (isAsked || (groups is not null && !column.IsCategory && column.Asked == ColumnModel.Automatic))
            {
                (Warp? warp, double gain) = WarpSearch.Fit(column, _observations, groups ?? new int[Count]);
                warps[column.Index] = isAsked ? warp ?? Mildest(column)
                    : gain > LeastWarpGain * Math.Log(observations) ? warp : null;
            }
        });
        return warps;
    }

    /// <summary>The rows in an encoding. Asking for the same encoding again gives the same object.</summary>
    /// <param name="warps">Each column's transform, if it has one.</param>
    /// <param name="fewValuesAreCategories">Whether numeric columns of few values are taken as categories.</param>
    public EncodedSample Encode(Warp?[] warps, bool fewValuesAreCategories)
    {
        fewValuesAreCategories &= Array.Exists(Used, column => column.MayBeCategory);
        ColumnPlan[] plans = [.. Columns.Select(_ => new ColumnPlan(ColumnModel.Ignored, -1))];
        bool IsCategory(ColumnSurvey column) => column.IsCategory || (fewValuesAreCategories && column.MayBeCategory);
        int position = 0;
        foreach (ColumnSurvey column in Used.OrderBy(IsCategory).Where(column => plans[column.Index].Position < 0))
        {
            Interruption.Check();
            if (column.IsCategory && OneHot.Find(set => set.Contains(column)) is { } set)
            {
                PlanOneHot(set, position++, plans);
                continue;
            }

            plans[column.Index] = IsCategory(column)
                ? column.AsCategory(position++)
                : column.AsNumber(position++, warps[column.Index]);
        }

        bool IsSame(EncodedSample other) => other.Encoding.Plans.Zip(plans)
            .All(pair => pair.First.Model == pair.Second.Model && pair.First.Warp == pair.Second.Warp);
        IEnumerable<EncodedSample?> earlier = _encoded.Select(one => one.TryGetTarget(out EncodedSample? kept) ? kept : null);
        if (earlier.OfType<EncodedSample>().FirstOrDefault(IsSame) is { } known)
        {
            return known;
        }

        // A density times the rounding step is a probability, which can be compared with that of a category.
        double logSteps = Used.Where(column => column.MayBeCategory && !fewValuesAreCategories).Sum(column =>
            Math.Log(column.Resolution) * column.Values.Select((value, i) => double.IsNaN(value) ? 0 : _rows.WeightAt(i)).Sum());
        var encoded = new EncodedSample(new(plans), _rows, logSteps) { FewValuesAreCategories = fewValuesAreCategories };
        _encoded.Add(new(encoded));
        return encoded;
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
            int level = Array.FindIndex(set, column => column.Values[i] == 1) + 1;
            bool isUnknown = level == 0 && Array.Exists(set, column => double.IsNaN(column.Values[i]));
            levels.Add(new Row([isUnknown ? double.NaN : level]), _rows.WeightAt(i));
        }

        double[] details = Levels.Measure(levels.All, 0, minimumRows: 1, maximumLevels: int.MaxValue);
        foreach ((int index, ColumnSurvey column) in set.Index())
        {
            plans[column.Index] = new(ColumnModel.Category, position) { Indicator = (index + 1, 1, 0), LevelDetails = details };
        }
    }
}
