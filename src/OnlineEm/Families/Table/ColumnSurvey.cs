using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Categorical;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>What the search's sample shows of one column.</summary>
internal sealed class ColumnSurvey
{
    // A numeric column with at most this many values, each in several rows, may do better as a category.
    private const int FewValues = 10;
    private const int RowsPerValue = 5;

    // A component's least spread, in the column's own. Detail finer than this is mostly that of columns derived from others.
    private const double LeastSpread = 0.03;
    private const double LargePile = 0.1;

    // The commonest value, and the rows that have it.
    private readonly (double Value, int Count) _pile;

    // A search asks for the same plans again and again.
    private ColumnPlan? _plain, _warped;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ColumnSurvey(RowRange rows, int index, ColumnModel asked)
    {
        (Index, Asked, Values) = (index, asked, new double[rows.Count]);
        for (int i = 0; i < Values.Length; i++)
        {
            Values[i] = rows[i].Values[index];
        }

        Sorted = Array.FindAll(Values, value => !double.IsNaN(value));
        Array.Sort(Sorted);
        for (int start = 0, end = 1; end <= Sorted.Length; end++)
        {
            if (end == Sorted.Length || Sorted[end] != Sorted[start])
            {
                _pile = end - start > _pile.Count ? (Sorted[start], end - start) : _pile;
                (Distinct, start) = (Distinct + 1, end);
            }
        }

        Resolution = Common.Resolution.Of(Sorted);
        IsCategory = asked == ColumnModel.Category || (asked == ColumnModel.Automatic && Distinct <= 2);
        MayBeCategory = !IsCategory && asked == ColumnModel.Automatic
            && Distinct <= FewValues && Sorted.Length >= RowsPerValue * Distinct;
        CategoricalFamily rules = EncodedFamily.Categories;
        LevelDetails =
            IsCategory || MayBeCategory ? Levels.Measure(rows, index, rules.MinimumLevelRows, rules.MaximumLevels) : [];
        bool isSparse = asked == ColumnModel.Automatic && Sorted.Length < Math.Min(FewValues, Values.Length / 10);
        LeftOutBecause = asked == ColumnModel.Ignored ? "as asked"
            : Distinct == 0 ? "every value is missing"
            : isSparse ? "nearly every value is missing"
            : Distinct == 1 ? "the value is always the same"
            : IsCategory && Levels.Of(LevelDetails) is { Pooled: > 1, Shares: [.., > 0.5] }
                ? "most values are rare, as ids and free text are"
            : null;
        SortKey = Fingerprint();
    }

    public int Index { get; }

    public ColumnModel Asked { get; }

    /// <summary>[rows], with NaN for gaps.</summary>
    public double[] Values { get; }

    public double[] Sorted { get; }

    public int Distinct { get; }

    public double Resolution { get; }

    public bool IsCategory { get; }

    public bool MayBeCategory { get; }

    public double[] LevelDetails { get; }

    public string? LeftOutBecause { get; }

    /// <summary>Puts the columns in an order that depends on neither their given order nor their units.</summary>
    public double SortKey { get; }

    /// <summary>The column as a standardised number, at a position among the encoded ones.</summary>
    public ColumnPlan AsNumber(int position, Warp? warp) =>
        (warp is null ? _plain ??= Plan(null) : _warped = _warped?.Warp == warp ? _warped : Plan(warp))
            with
        { Position = position };

    public ColumnPlan AsCategory(int position) =>
        new(ColumnModel.Category, position) { LevelDetails = LevelDetails, Resolution = MayBeCategory ? Resolution : 0 };

    // The scale is that of the winsorised values, which outliers do not move.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ColumnPlan Plan(Warp? warp)
    {
        int tail = Sorted.Length < 20 ? 0 : 1 + (Sorted.Length / 50);
        tail = Sorted[tail] < Sorted[^(tail + 1)] ? tail : 0;
        (double low, double high) = (Sorted[tail], Sorted[^(tail + 1)]);
        double Warped(double value) => warp?.Apply(value) ?? value;
        double[] values = Array.ConvertAll(Sorted, value => Warped(Math.Clamp(value, low, high)));
        double centre = values.Average(), spread = Math.Sqrt(values.Average(value => (value - centre) * (value - centre)));
        spread = Math.Max(spread, 1e-140);

        double pile = PileShare(high - low);
        double step = Resolution * (warp is null ? 1 : Math.Max(warp.Slope(Sorted[0]), warp.Slope(Sorted[^1]))) / spread;
        return new(warp is null ? ColumnModel.Number : ColumnModel.SkewedNumber, Position: 0)
        {
            Warp = warp,
            Scale = (centre, spread),
            Resolution = Math.Max(step, Math.Sqrt(2 * Math.PI) * Math.Max(LeastSpread, pile)),
            Pile = pile >= LargePile ? (Warped(_pile.Value) - centre) / spread : null,
            Step = step,
            Values = (TensorPrimitives.IsIntegerAll<double>(Sorted), Sorted[0] >= 0),
        };
    }

    // A pile of equal values amid others, such as zeros or a cap, stands for an interval as wide as its share would take of a
    // normal column. A component then gains nothing by taking the pile alone. A pile that lies apart is left sharp.
    private double PileShare(double range)
    {
        (double pile, int count) = _pile;
        int near = count == 1 ? 0 : Sorted.Count(value => value != pile && Math.Abs(value - pile) < range / 6);
        return (double)Math.Min(count - 1, 2 * near) / Sorted.Length;
    }

    // The ranks of numbers, or the order in which levels first appear, against a fixed sequence.
    private double Fingerprint()
    {
        var first = new Dictionary<double, int>();
        double Code(double value) => IsCategory
            ? first.TryAdd(value, first.Count) ? first.Count - 1 : first[value]
            : (Array.BinarySearch(Sorted, value) + 0.5) - (Sorted.Length / 2.0);
        return Math.Abs(
            Values.Take(256).Select((value, i) => double.IsNaN(value) ? 0 : Code(value) * Math.Sin((i + 1.0) * (i + 1))).Sum());
    }
}
