using OnlineEm.Families.Categorical;
using OnlineEm.Model;

namespace OnlineEm.Families.Table;

/// <summary>How one of the caller's columns becomes an encoded one. It is saved as the column's details.</summary>
/// <param name="Model">The column's model.</param>
/// <param name="Position">Its encoded column, or -1. The indicators of a one-hot set share theirs.</param>
internal sealed record ColumnPlan(ColumnModel Model, int Position)
{
    private const int Fields = 11;

    public Warp? Warp { get; init; }

    /// <summary>A number is standardised by these, after any transform.</summary>
    public (double Centre, double Spread) Scale { get; init; } = (0, 1);

    /// <summary>The width of the interval that an encoded number stands for. It is at least <see cref="Step"/>.</summary>
    /// <remarks>A category has one only if its levels are quantities, such as ratings.</remarks>
    public double Resolution { get; init; }

    /// <summary>The step to which an encoded number was rounded. Only the search needs it, so it is not saved.</summary>
    public double Step { get; init; }

    /// <summary>The encoded value of a large pile of equal numbers amid others, if any. This is not saved either.</summary>
    public double? Pile { get; init; }

    /// <summary>For one of a one-hot set: its level, from 1, and its two values. Otherwise the level is 0.</summary>
    public (double Level, double On, double Off) Indicator { get; init; }

    /// <summary>For a category, the details that <see cref="Levels"/> reads.</summary>
    public double[] LevelDetails { get; init; } = [];

    /// <summary>For a number, whether its training values were all whole, and whether none was negative.</summary>
    public (bool IsWhole, bool IsNonNegative) Values { get; init; }

    public bool IsQuantity => IsNumber || Resolution > 0;

    public bool IsNumber => Model is ColumnModel.Number or ColumnModel.SkewedNumber;

    public static ColumnPlan From(double[] d) =>
        d.Length < Fields ? throw new ArgumentException("A column of a table mixture has too few details")
        : new(Guard.Defined((ColumnModel)d[0], nameof(Model)), (int)d[1])
        {
            Warp = d[2] == 0 ? null : new Warp(d[2], d[3], d[4]),
            Scale = (d[5], d[6]),
            Resolution = d[7],
            Indicator = (d[8], d[9], d[10]),
            LevelDetails = (ColumnModel)d[0] == ColumnModel.Category ? d[Fields..] : [],
            Values = (ColumnModel)d[0] != ColumnModel.Category && d[Fields..] is [var whole, var sign]
                ? (whole != 0, sign != 0)
                : default,
        };

    public double[] ToDetails() =>
    [
        (int)Model, Position, Warp?.Sign ?? 0, Warp?.Origin ?? 0, Warp?.Width ?? 0, Scale.Centre, Scale.Spread, Resolution,
        Indicator.Level, Indicator.On, Indicator.Off,
        .. IsNumber ? [Values.IsWhole ? 1 : 0, Values.IsNonNegative ? 1 : 0] : LevelDetails,
    ];

    public double Decode(double encoded) => Scale.Centre + (Scale.Spread * encoded) is var y && Warp is null ? y : Warp.Invert(y);

    /// <summary>The law of the column's own values, from that of its encoded ones.</summary>
    public CellLaw Decode(CellLaw encoded)
    {
        if (!IsNumber)
        {
            double on = encoded.Levels.Where(one => one.Value == Indicator.Level).Sum(one => one.Probability);
            return Indicator.Level > 0 ? CellLaw.OfLevels([(Indicator.Off, 1 - on), (Indicator.On, on)])
                : IsQuantity ? CellLaw.OfQuantities(encoded.Levels)
                : encoded;
        }

        var plain = CellLaw.OfNormal(Scale.Centre + (Scale.Spread * encoded.Mean), encoded.Variance * Math.Pow(Scale.Spread, 2));
        CellLaw law = Warp?.Moments(plain.Mean, plain.Variance) is var (mean, variance)
            ? new(mean, variance, value => Warp.Sign > 0 ? plain.Cdf(Warp.Apply(value)) : 1 - plain.Cdf(Warp.Apply(value)))
            : plain;
        return law with { Nearest = Nearest };
    }

    // Adding 0 turns a negative zero into a plain one.
    private double Nearest(double value) =>
        Math.Max(Values.IsNonNegative ? 0 : double.MinValue, Values.IsWhole ? Math.Round(value) + 0 : value);
}
