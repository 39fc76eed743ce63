using System.Runtime.CompilerServices;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>Turns a table's rows into standardised numbers followed by categories, and back.</summary>
internal sealed class TableEncoding : IRowEncoder
{
    // Standardised values are held within this, so that their squares cannot overflow.
    private const double Largest = 1e100;

    private static readonly ConditionalWeakTable<ColumnScales, TableEncoding> Parsed = [];

    private readonly int[] _sources;
    private readonly double[] _logSpreads;

    public TableEncoding(ColumnPlan[] plans)
    {
        (Plans, Numbers) = (plans, plans.Count(plan => plan.IsNumber));
        _logSpreads = [.. plans.Select(plan => Math.Log(plan.Scale.Spread))];
        _sources = [.. plans.Index().Where(one => one.Item.Model != ColumnModel.Ignored).DistinctBy(one => one.Item.Position)
            .OrderBy(one => one.Item.Position).Select(one => one.Index)];
        if (Width == 0
            || _sources.Index().Any(one => plans[one.Item].Position != one.Index || plans[one.Item].IsNumber != one.Index < Numbers))
        {
            throw new ArgumentException("The columns of a table mixture are not in order");
        }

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Encode(ReadOnlySpan<double> row, Span<double> encoded)
    {
        double logJacobian = 0;
        encoded.Clear();
        for (int j = 0; j < Plans.Length; j++)
        {
            (ColumnPlan plan, double value) = (Plans[j], row[j]);
            if (plan.IsNumber)
            {
                encoded[plan.Position] = Math.Clamp(plan.Encode(value), -Largest, Largest);
                logJacobian += double.IsNaN(value) ? 0 : (plan.Warp is null ? 0 : Math.Log(plan.Warp.Slope(value))) - _logSpreads[j];
            }
            else if (plan.Indicator.Level > 0)
            {
                // A gap, or a second indicator that is on, leaves the level unknown.
                ref double level = ref encoded[plan.Position];
                level = value == plan.Indicator.Off ? level
                    : value == plan.Indicator.On && level == 0 ? plan.Indicator.Level
                    : double.NaN;
            }
            else if (plan.Model == ColumnModel.Category)
            {
                encoded[plan.Position] = value;
            }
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
}
