using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>Turns a table's rows into standardised numbers followed by categories, and back.</summary>
internal sealed partial class TableEncoding : IRowEncoder
{
    // Standardised values are held within this, so that their squares cannot overflow.
    private const double Largest = 1e100;

    private static readonly ConditionalWeakTable<ColumnScales, TableEncoding> Parsed = [];

    private readonly int[] _sources;
    private readonly int[] _warped, _indicators;
    private readonly double[] _centres, _spreads, _logSpreads;
    private readonly double _logSpread;

    public TableEncoding(ColumnPlan[] plans)
    {
        (Plans, Numbers) = (plans, plans.Count(plan => plan.IsNumber));
        _sources = [.. plans.Index().Where(one => one.Item.Model != ColumnModel.Ignored).DistinctBy(one => one.Item.Position)
            .OrderBy(one => one.Item.Position).Select(one => one.Index)];
        if (Width == 0
            || _sources.Index().Any(one =>
                plans[one.Item].Position != one.Index || plans[one.Item].IsNumber != one.Index < Numbers))
        {
            throw new ArgumentException("The columns of a table mixture are not in order");
        }

        (_centres, _spreads) = (Each(plan => plan.Scale.Centre), Each(plan => plan.Scale.Spread));
        _logSpreads = Array.ConvertAll(_spreads, Math.Log);
        _logSpread = _logSpreads.Sum();
        _warped = [.. Enumerable.Range(0, Numbers).Where(j => PlanAt(j).Warp is not null)];
        _indicators = [.. Enumerable.Range(0, plans.Length).Where(j => !plans[j].IsNumber && plans[j].Indicator.Level > 0)];
        double[] Each(Func<ColumnPlan, double> get) => [.. _sources.Take(Numbers).Select(j => get(plans[j]))];
        EncodedScales = ColumnScales.About(new double[Width]) with
        {
            Details = [.. _sources.Select(j => plans[j].IsNumber ? [plans[j].Resolution] : plans[j].LevelDetails)],
        };
    }

    public ColumnPlan[] Plans { get; }

    /// <summary>The number of encoded columns that are numbers. They come first.</summary>
    public int Numbers { get; }

    public int Width => _sources.Length;

    public ColumnScales EncodedScales { get; }

    public static TableEncoding Of(ColumnScales scales) =>
        Parsed.GetValue(scales, own => new([.. Enumerable.Range(0, own.Width).Select(j => ColumnPlan.From(own.DetailsOf(j)))]));

    /// <summary>The scales of the caller's columns, which hold this encoding.</summary>
    public ColumnScales ToScales() =>
        ColumnScales.About(new double[Plans.Length]) with { Details = [.. Plans.Select(plan => plan.ToDetails())] };

    public int SourceOf(int encodedColumn) => _sources[encodedColumn];

    public ColumnPlan PlanAt(int encodedColumn) => Plans[_sources[encodedColumn]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Encode(ReadOnlySpan<double> row, Span<double> encoded)
    {
        int[] sources = _sources;
        for (int j = 0; j < sources.Length; j++)
        {
            encoded[j] = row[sources[j]];
        }

        double logJacobian = -_logSpread;
        foreach (int j in _warped)
        {
            (encoded[j], double logSlope) = PlanAt(j).Warp!.ApplyWithLogSlope(encoded[j]);
            logJacobian += double.IsNaN(encoded[j]) ? 0 : logSlope;
        }

        // A gap or a huge value shows in the sum of squares, and only then are the cells looked at singly.
        Span<double> numbers = encoded[..Numbers];
        bool isPlain = Kernel.Native.Standardize(numbers, _centres, _spreads) < Largest;
        for (int j = 0; !isPlain && j < numbers.Length; j++)
        {
            logJacobian += double.IsNaN(numbers[j]) ? _logSpreads[j] : 0;
            numbers[j] = Math.Clamp(numbers[j], -Largest, Largest);
        }

        foreach (int j in _indicators)
        {
            encoded[Plans[j].Position] = 0;
        }

        // A second indicator that is on leaves the level unknown, and so does a gap if none is on.
        foreach (int j in _indicators)
        {
            (double own, double on, double off) = Plans[j].Indicator;
            ref double level = ref encoded[Plans[j].Position];
            level = row[j] == off || double.IsNaN(row[j]) ? level : row[j] == on && level == 0 ? own : double.NaN;
        }

        foreach (int j in _indicators)
        {
            ref double level = ref encoded[Plans[j].Position];
            level = level == 0 && double.IsNaN(row[j]) ? double.NaN : level;
        }

        return logJacobian;
    }

    public void Decode(ReadOnlySpan<double> encoded, Span<double> row)
    {
        for (int j = 0; j < Plans.Length; j++)
        {
            ColumnPlan plan = Plans[j];
            row[j] = plan.Model == ColumnModel.Ignored ? double.NaN
                : plan.IsNumber ? plan.Decode(encoded[plan.Position])
                : plan.Indicator.Level == 0 ? encoded[plan.Position]
                : encoded[plan.Position] == plan.Indicator.Level ? plan.Indicator.On
                : plan.Indicator.Off;
        }
    }

    // A missing indicator whose set has a known level is off, since another is on.
    public CellLaw? Decode(int column, ReadOnlySpan<CellLaw?> encoded) =>
        Plans[column] is not { Position: >= 0 } plan ? null
        : encoded[plan.Position] is { } law ? plan.Decode(law)
        : plan.Indicator.Level > 0 ? CellLaw.OfLevels([(plan.Indicator.Off, 1)])
        : null;

    public double Restrict(ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        double probability = 1;
        foreach (int j in _indicators)
        {
            (double level, _, double off) = Plans[j].Indicator;
            if (row[j] == off && laws[Plans[j].Position]?.Levels.Where(one => one.Value != level).ToArray() is [_, ..] left
                && left.Sum(one => one.Probability) is > 0 and double share)
            {
                laws[Plans[j].Position] = CellLaw.OfLevels(left.Select(one => (one.Value, one.Probability / share)));
                probability *= share;
            }
        }

        return probability;
    }
}
