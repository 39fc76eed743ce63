using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

/// <summary>512-bit vectors, for AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512(Vector512<double> lanes) : ILanes<Lanes512>
{
    private readonly Vector512<double> _lanes = lanes;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 left, Lanes512 right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 left, Lanes512 right) => new(left._lanes / right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes512 value, double* destination) => value._lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static (Lanes512 First, Lanes512 Second) LoadColumnPair(double* cells, int* offsets)
    {
        Vector512<double> even = Vector512.Create(Pairs(cells, offsets), Pairs(cells, offsets + 4));
        Vector512<double> odd = Vector512.Create(Pairs(cells, offsets + 1), Pairs(cells, offsets + 5));
        Vector512<double> evenLanes = Vector512.Create(-1L, 0, -1, 0, -1, 0, -1, 0).AsDouble();
        return (
            new(Vector512.ConditionalSelect(evenLanes, even, Vector512.Shuffle(odd, Vector512.Create(1L, 0, 3, 2, 5, 4, 7, 6)))),
            new(Vector512.ConditionalSelect(evenLanes, Vector512.Shuffle(even, Vector512.Create(1L, 0, 3, 2, 5, 4, 7, 6)), odd)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyAdd(Lanes512 left, Lanes512 right, Lanes512 addend) =>
        new(Vector512.MultiplyAddEstimate(left._lanes, right._lanes, addend._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 left, Lanes512 right) => new(Vector512.MaxNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 KeepAbove(Lanes512 value, Lanes512 bound, Lanes512 replacement) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(value._lanes, bound._lanes), value._lanes, replacement._lanes));

    [MethodImpl(AggressiveInlining)]
    public static ulong Above(Lanes512 value, Lanes512 bound) =>
        Vector512.GreaterThan(value._lanes, bound._lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 AddBits(Lanes512 left, Lanes512 right) =>
        new((left._lanes.AsUInt64() + right._lanes.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ShiftToExponent(Lanes512 value) => new((value._lanes.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 ShiftFromExponent(Lanes512 value) => new((value._lanes.AsUInt64() >> 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Lanes512 value) => Vector512.Sum(value._lanes);

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Pairs(double* cells, int* offsets) =>
        Vector256.Create(Vector128.Load(cells + offsets[0]), Vector128.Load(cells + offsets[2]));
}
