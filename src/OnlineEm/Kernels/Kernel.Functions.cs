using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// The runtime's vector Exp and Log guard against arguments that cannot occur here, and are too large to be inlined. A
// fifth of a pass went on calling them. These are good to a few units in the last place.
internal sealed partial class Kernel<TLanes>
{
    // ln 2 in two parts. The first has so few bits that its product with an exponent is exact.
    private const double Ln2High = 0.693359375;
    private const double Ln2Low = -2.1219444005469058e-4;

    // Adding this rounds a number to an integer, and leaves that integer in the lowest bits.
    private const double Rounder = 3L << 51;

    /// <summary>e^x, for x from -700 to 700: 2^n e^r with |r| at most ln 2 / 2, and e^r from its Taylor series.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Exp(TLanes x)
    {
        TLanes rounded = TLanes.MultiplyAdd(x, TLanes.Broadcast(1.4426950408889634), TLanes.Broadcast(Rounder));
        TLanes n = rounded - TLanes.Broadcast(Rounder);
        TLanes r = TLanes.MultiplyAdd(n, TLanes.Broadcast(-Ln2Low), TLanes.MultiplyAdd(n, TLanes.Broadcast(-Ln2High), x));
        TLanes squared = r * r, series = TLanes.Broadcast(1.0 / 479001600);
        series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 39916800, 1.0 / 3628800));
        series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 362880, 1.0 / 40320));
        series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 5040, 1.0 / 720));
        series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 120, 1.0 / 24));
        series = TLanes.MultiplyAdd(series, squared, Line(r, 1.0 / 6, 1.0 / 2));
        series = TLanes.MultiplyAdd(series, squared, r) + TLanes.Broadcast(1);
        return TLanes.AddBits(series, TLanes.ShiftToExponent(rounded));
    }

    /// <summary>
    /// ln x, for a normal positive x: n ln 2 + ln m with m between √½ and √2, and ln m = 2 artanh((m - 1) / (m + 1)) from its
    /// series.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Log(TLanes x)
    {
        // Adding the bits between √½ and 1 carries into the exponent exactly when the mantissa is above √2.
        const long Carry = 0x3FF0000000000000 - 0x3FE6A09E667F3BCD;
        TLanes one = TLanes.Broadcast(1), rounder = TLanes.Broadcast(Rounder);
        TLanes biased = TLanes.ShiftFromExponent(TLanes.AddBits(x, TLanes.Broadcast(BitConverter.Int64BitsToDouble(Carry))));
        TLanes n = TLanes.AddBits(biased, rounder) - TLanes.Broadcast(Rounder + 1023);
        TLanes m = TLanes.AddBits(x, TLanes.ShiftToExponent(rounder - n));
        TLanes s = (m - one) / (m + one), z = s * s, squared = z * z, series = Line(z, 2.0 / 19, 2.0 / 17);
        series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 15, 2.0 / 13));
        series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 11, 2.0 / 9));
        series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 7, 2.0 / 5));
        series = TLanes.MultiplyAdd(series, squared, Line(z, 2.0 / 3, 2));
        return TLanes.MultiplyAdd(n, TLanes.Broadcast(0.6931471805599453), s * series);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Line(TLanes x, double slope, double intercept) =>
        TLanes.MultiplyAdd(x, TLanes.Broadcast(slope), TLanes.Broadcast(intercept));
}
