using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

internal readonly unsafe struct Conversions128 : IConversions<Lanes128<double>, Lanes128<float>>
{
    [MethodImpl(AggressiveInlining)]
    public static (Lanes128<double> First, Lanes128<double> Second) LoadColumnPair(double* cells, int* offsets)
    {
        Vector128<double> even = Vector128.Load(cells + offsets[0]), odd = Vector128.Load(cells + offsets[1]);
        return (new(even.WithElement(1, odd[0])), new(odd.WithElement(0, even[1])));
    }

    [MethodImpl(AggressiveInlining)]
    public static (Lanes128<float> A, Lanes128<float> B, Lanes128<float> C, Lanes128<float> D) LoadColumnQuad(
        double* cells, int* offsets, double* centre)
    {
        // Each 128 bits hold one row's four cells, and two rounds of interleaving transpose four rows at a time.
        Vector128<float> a = Rows(cells, offsets, centre), b = Rows(cells, offsets + 1, centre);
        Vector128<float> c = Rows(cells, offsets + 2, centre), d = Rows(cells, offsets + 3, centre);
        (a, c) = (InterleaveLow(a, c), InterleaveHigh(a, c));
        (b, d) = (InterleaveLow(b, d), InterleaveHigh(b, d));
        return (
            new(InterleaveLow(a, b)), new(InterleaveHigh(a, b)), new(InterleaveLow(c, d)), new(InterleaveHigh(c, d)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<float> Narrow(double* source, double* centre) => new(Vector128.Narrow(
        Vector128.Load(source) - Vector128.Load(centre), Vector128.Load(source + 2) - Vector128.Load(centre + 2)));

    [MethodImpl(AggressiveInlining)]
    public static (Lanes128<double> Lower, Lanes128<double> Upper) Widen(Lanes128<float> value) =>
        (new(Vector128.WidenLower(value.Value)), new(Vector128.WidenUpper(value.Value)));

    [MethodImpl(AggressiveInlining)]
    private static Vector128<float> Rows(double* cells, int* offsets, double* centre) => Narrow(cells + *offsets, centre).Value;

    [MethodImpl(AggressiveInlining)]
    private static Vector128<float> InterleaveLow(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.UnpackLow(a, b)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipLow(a, b)
        : Vector128.Create(a[0], b[0], a[1], b[1]);

    [MethodImpl(AggressiveInlining)]
    private static Vector128<float> InterleaveHigh(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.UnpackHigh(a, b)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.ZipHigh(a, b)
        : Vector128.Create(a[2], b[2], a[3], b[3]);
}
