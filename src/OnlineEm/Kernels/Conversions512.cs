using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

internal readonly unsafe struct Conversions512 : IConversions<Lanes512<double>, Lanes512<float>>
{
    [MethodImpl(AggressiveInlining)]
    public static (Lanes512<double> First, Lanes512<double> Second) LoadColumnPair(double* cells, int* offsets)
    {
        Vector512<double> even = Pairs(cells, offsets).ToVector512Unsafe().WithUpper(Pairs(cells, offsets + 4));
        Vector512<double> odd = Pairs(cells, offsets + 1).ToVector512Unsafe().WithUpper(Pairs(cells, offsets + 5));
        return (new(Avx512F.UnpackLow(even, odd)), new(Avx512F.UnpackHigh(even, odd)));
    }

    [MethodImpl(AggressiveInlining)]
    public static (Lanes512<float> A, Lanes512<float> B, Lanes512<float> C, Lanes512<float> D) LoadColumnQuad(
        double* cells, int* offsets, double* centre)
    {
        // Each 128 bits hold one row's four cells, and two rounds of interleaving transpose four rows at a time.
        Vector512<float> a = Rows(cells, offsets, centre), b = Rows(cells, offsets + 1, centre);
        Vector512<float> c = Rows(cells, offsets + 2, centre), d = Rows(cells, offsets + 3, centre);
        (a, c) = (Avx512F.UnpackLow(a, c), Avx512F.UnpackHigh(a, c));
        (b, d) = (Avx512F.UnpackLow(b, d), Avx512F.UnpackHigh(b, d));
        return (
            new(Avx512F.UnpackLow(a, b)), new(Avx512F.UnpackHigh(a, b)),
            new(Avx512F.UnpackLow(c, d)), new(Avx512F.UnpackHigh(c, d)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<float> Narrow(double* source, double* centre) => new(Vector512.Narrow(
        Vector512.Load(source) - Vector512.Load(centre), Vector512.Load(source + 8) - Vector512.Load(centre + 8)));

    [MethodImpl(AggressiveInlining)]
    public static (Lanes512<double> Lower, Lanes512<double> Upper) Widen(Lanes512<float> value) =>
        (new(Vector512.WidenLower(value.Value)), new(Vector512.WidenUpper(value.Value)));

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Pairs(double* cells, int* offsets) =>
        Vector128.Load(cells + offsets[0]).ToVector256Unsafe().WithUpper(Vector128.Load(cells + offsets[2]));

    [MethodImpl(AggressiveInlining)]
    private static Vector512<float> Rows(double* cells, int* offsets, double* centre)
    {
        Vector512<double> origin = Avx512F.BroadcastVector256ToVector512(centre);
        return Vector512.Narrow(
            Vector256.Load(cells + offsets[0]).ToVector512Unsafe().WithUpper(Vector256.Load(cells + offsets[4])) - origin,
            Vector256.Load(cells + offsets[8]).ToVector512Unsafe().WithUpper(Vector256.Load(cells + offsets[12])) - origin);
    }
}
