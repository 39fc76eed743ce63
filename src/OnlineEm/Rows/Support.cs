using System.Runtime.CompilerServices;

namespace OnlineEm.Rows;

/// <summary>The values that a family allows in a cell. <c>Text</c> describes them for error messages.</summary>
internal record Support(string Text)
{
    public static Support Real { get; } = new("finite numbers") { IsUnbounded = true };

    public double Minimum { get; init; } = double.NegativeInfinity;

    public double Maximum { get; init; } = double.PositiveInfinity;

    /// <summary>Whether the values must be whole numbers.</summary>
    public bool IsWhole { get; init; }

    /// <summary>Whether the density is not defined at the ends themselves, so that values there are moved inward.</summary>
    public bool IsOpen { get; init; }

    /// <summary>A further test of a value, for a support that is no interval.</summary>
    public Func<double, bool>? Test { get; init; }

    /// <summary>Whether a row with a NaN cell can be learned from and scored. Otherwise it is skipped.</summary>
    public bool AllowsMissing { get; init; }

    /// <summary>Whether the distribution is discrete.</summary>
    /// <remarks>A fit to few rows can then give a probability of 0, which EM keeps.</remarks>
    public bool IsDiscrete { get; init; }

    /// <summary>Whether rows are kept as lists of their non-zero cells.</summary>
    public bool IsSparse { get; init; }

    /// <summary>Whether every finite value is allowed, so that rows need no further test.</summary>
    public bool IsUnbounded { get; init; }

    /// <summary>The support of one column, where the columns differ.</summary>
    public virtual Support Of(int column) => this;

    /// <summary>The position of the row's first value outside the support, or -1. A missing value is not outside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual int FindOutside(Row row)
    {
        ReadOnlySpan<double> values = row.Values;
        (double least, double most, bool whole, Func<double, bool>? test) = (Minimum, Maximum, IsWhole, Test);
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            if (value < least || value > most || (whole && Math.Floor(value) < value)
                || (test is not null && !double.IsNaN(value) && !test(value)))
            {
                return i;
            }
        }

        return -1;
    }

    public bool Excludes(double value) => FindOutside(new Row(new ReadOnlySpan<double>(in value))) == 0;
}
