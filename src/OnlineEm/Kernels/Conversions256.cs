using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

internal readonly unsafe struct Conversions256 : IConversions<Lanes256<double>, Lanes256<float>>
{
    [MethodImpl(AggressiveInlining)]
    public static (Lanes256<double> First, Lanes256<double> Second) LoadColumnPair(double* cells, int* offsets)
    {
        Vector256<double> even = Pairs(cells, offsets), odd = Pairs(cells, offsets + 1);
        return (new(Avx.UnpackLow(even, odd)), new(Avx.UnpackHigh(even, odd)));
    }

    [MethodImpl(AggressiveInlining)]
    public static (Lanes256<float> A, Lanes256<float> B, Lanes256<float> C, Lanes256<float> D) LoadColumnQuad(
        double* cells, int* offsets, double* centre)
    {
        // Each 128 bits hold one row's four cells, and two rounds of interleaving transpose four rows at a time.
        Vector256<float> a = Rows(cells, offsets, centre), b = Rows(cells, offsets + 1, centre);
        Vector256<float> c = Rows(cells, offsets + 2, centre), d = Rows(cells, offsets + 3, centre);
        (a, c) = (Avx.UnpackLow(a, c), Avx.UnpackHigh(a, c));
        (b, d) = (Avx.UnpackLow(b, d), Avx.UnpackHigh(b, d));
        return (
            new(Avx.UnpackLow(a, b)), new(Avx.UnpackHigh(a, b)), new(Avx.UnpackLow(c, d)), new(Avx.UnpackHigh(c, d)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<float> Narrow(double* source, double* centre) => new(Vector256.Narrow(
        Vector256.Load(source) - Vector256.Load(centre), Vector256.Load(source + 4) - Vector256.Load(centre + 4)));

    [MethodImpl(AggressiveInlining)]
    public static (Lanes256<double> Lower, Lanes256<double> Upper) Widen(Lanes256<float> value) =>
        (new(Vector256.WidenLower(value.Value)), new(Vector256.WidenUpper(value.Value)));

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Pairs(double* cells, int* offsets) =>
        Vector128.Load(cells + offsets[0]).ToVector256Unsafe().WithUpper(Vector128.Load(cells + offsets[2]));

    [MethodImpl(AggressiveInlining)]
    private static Vector256<float> Rows(double* cells, int* offsets, double* centre) => Vector256.Narrow(
        Vector256.Load(cells + offsets[0]) - Vector256.Load(centre), Vector256.Load(cells + offsets[4]) - Vector256.Load(centre));
}
