using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Exp and Log of a vector, good to a few units in the last place of either precision.</summary>
/// <remarks>
/// The runtime's own guard against arguments that cannot occur here, and are too large to be inlined. A fifth of a pass went on
/// calling them.
/// </remarks>
internal static class Functions<TLanes, T> where TLanes : struct, ILanes<TLanes, T> where T : unmanaged
{
    private const double Ln2 = 0.6931471805599453;

    // ln 2 in two parts. The first has so few bits that its product with an exponent is exact.
    private const double Ln2High = 0.693359375;
    private const double Ln2Low = -2.1219444005469058e-4;

    // Adding one of these rounds a number to an integer, and leaves that integer in the lowest bits.
    private const double DoubleRounder = 3L << 51;
    private const double SingleRounder = 3 << 22;

    // Numbers whose bits are the difference between those of 1 and of √½.
    private const double DoubleCarry = (0x3FF0000000000000 - 0x3FE6A09E667F3BCD) * double.Epsilon;
    private const double SingleCarry = (0x3F800000 - 0x3F3504F3) * (double)float.Epsilon;

    /// <summary>e^x, where that is a normal number: 2^n e^r with |r| at most ln 2 / 2, and e^r from its Taylor series.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Exp(TLanes x)
    {
        TLanes rounder = TLanes.Constant(typeof(T) == typeof(float) ? SingleRounder : DoubleRounder);
        TLanes rounded = TLanes.MultiplyAdd(x, TLanes.Constant(1.4426950408889634), rounder), n = rounded - rounder, series;
        if (typeof(T) == typeof(float))
        {
            TLanes r = TLanes.MultiplyAdd(n, TLanes.Constant(-Ln2), x);
            series = Step(Step(Step(Step(Step(Line(r, 1.0 / 720, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6), r, 0.5), r, 1), r, 1);
        }
        else
        {
            TLanes r = TLanes.MultiplyAdd(n, TLanes.Constant(-Ln2Low), TLanes.MultiplyAdd(n, TLanes.Constant(-Ln2High), x));
            TLanes squared = r * r;
            series = TLanes.MultiplyAdd(TLanes.Constant(1.0 / 479001600), squared, Line(r, 1.0 / 39916800, 1.0 / 3628800));
            series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 362880, 1.0 / 40320));
            series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 5040, 1.0 / 720));
            series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 120, 1.0 / 24));
            series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 6, 1.0 / 2));
            series = TLanes.MultiplyAdd(series, squared, r) + TLanes.Constant(1);
        }

        return TLanes.AddBits(series, TLanes.ShiftToExponent(rounded));
    }

    /// <summary>
    /// ln x, for a normal positive x: n ln 2 + ln m with m between √½ and √2, and ln m = 2 artanh((m - 1) / (m + 1)) from its
    /// series.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Log(TLanes x)
    {
        // Adding the carry's bits raises the exponent exactly when the mantissa is above √2.
        TLanes one = TLanes.Constant(1), rounder = TLanes.Constant(typeof(T) == typeof(float) ? SingleRounder : DoubleRounder);
        TLanes carried = TLanes.AddBits(x, TLanes.Constant(typeof(T) == typeof(float) ? SingleCarry : DoubleCarry));
        TLanes n = TLanes.AddBits(TLanes.ShiftFromExponent(carried), rounder)
            - TLanes.Constant(typeof(T) == typeof(float) ? SingleRounder + 127 : DoubleRounder + 1023);
        TLanes m = TLanes.AddBits(x, TLanes.ShiftToExponent(rounder - n));
        TLanes s = (m - one) / (m + one), z = s * s, squared = z * z, series = TLanes.Constant(2.0 / 9);
        if (typeof(T) != typeof(float))
        {
            series = TLanes.MultiplyAdd(Line(z, 2.0 / 19, 2.0 / 17), squared, Line(z, 2.0 / 15, 2.0 / 13));
            series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 11, 2.0 / 9));
        }

        series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 7, 2.0 / 5));
        series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 3, 2));
        return TLanes.MultiplyAdd(n, TLanes.Constant(Ln2), s * series);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Line(TLanes x, double slope, double intercept) =>
        TLanes.MultiplyAdd(x, TLanes.Constant(slope), TLanes.Constant(intercept));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Step(TLanes series, TLanes x, double coefficient) =>
        TLanes.MultiplyAdd(series, x, TLanes.Constant(coefficient));
}
