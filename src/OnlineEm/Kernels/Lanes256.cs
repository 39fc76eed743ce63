using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

/// <summary>256-bit vectors, for AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256(Vector256<double> lanes) : ILanes<Lanes256>
{
    private readonly Vector256<double> _lanes = lanes;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 left, Lanes256 right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 left, Lanes256 right) => new(left._lanes / right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(double* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes256 value, double* destination) => value._lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static (Lanes256 First, Lanes256 Second) LoadColumnPair(double* cells, int* offsets)
    {
        Vector256<double> even = Vector256.Create(Vector128.Load(cells + offsets[0]), Vector128.Load(cells + offsets[2]));
        Vector256<double> odd = Vector256.Create(Vector128.Load(cells + offsets[1]), Vector128.Load(cells + offsets[3]));
        Vector256<double> evenLanes = Vector256.Create(-1L, 0, -1, 0).AsDouble();
        return (
            new(Vector256.ConditionalSelect(evenLanes, even, Vector256.Shuffle(odd, Vector256.Create(1L, 0, 3, 2)))),
            new(Vector256.ConditionalSelect(evenLanes, Vector256.Shuffle(even, Vector256.Create(1L, 0, 3, 2)), odd)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 left, Lanes256 right, Lanes256 addend) =>
        new(Vector256.MultiplyAddEstimate(left._lanes, right._lanes, addend._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 left, Lanes256 right) => new(Vector256.MaxNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 KeepAbove(Lanes256 value, Lanes256 bound, Lanes256 replacement) =>
        new(Vector256.ConditionalSelect(Vector256.GreaterThan(value._lanes, bound._lanes), value._lanes, replacement._lanes));

    [MethodImpl(AggressiveInlining)]
    public static ulong Above(Lanes256 value, Lanes256 bound) =>
        Vector256.GreaterThan(value._lanes, bound._lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 AddBits(Lanes256 left, Lanes256 right) =>
        new((left._lanes.AsUInt64() + right._lanes.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ShiftToExponent(Lanes256 value) => new((value._lanes.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 ShiftFromExponent(Lanes256 value) => new((value._lanes.AsUInt64() >> 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Lanes256 value) => Vector256.Sum(value._lanes);
}
