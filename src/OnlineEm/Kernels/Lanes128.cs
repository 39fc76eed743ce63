using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

/// <summary>128-bit vectors, for Arm NEON and SSE.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<double> lanes) : ILanes<Lanes128>
{
    private readonly Vector128<double> _lanes = lanes;

    public static int Count => 2;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 left, Lanes128 right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 left, Lanes128 right) => new(left._lanes / right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(double* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes128 value, double* destination) => value._lanes.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static (Lanes128 First, Lanes128 Second) LoadColumnPair(double* cells, int* offsets)
    {
        Vector128<double> even = Vector128.Load(cells + offsets[0]);
        Vector128<double> odd = Vector128.Load(cells + offsets[1]);
        Vector128<double> evenLanes = Vector128.Create(-1L, 0).AsDouble();
        return (
            new(Vector128.ConditionalSelect(evenLanes, even, Vector128.Shuffle(odd, Vector128.Create(1L, 0)))),
            new(Vector128.ConditionalSelect(evenLanes, Vector128.Shuffle(even, Vector128.Create(1L, 0)), odd)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 left, Lanes128 right, Lanes128 addend) =>
        new(Vector128.MultiplyAddEstimate(left._lanes, right._lanes, addend._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 left, Lanes128 right) => new(Vector128.MaxNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 KeepAbove(Lanes128 value, Lanes128 bound, Lanes128 replacement) =>
        new(Vector128.ConditionalSelect(Vector128.GreaterThan(value._lanes, bound._lanes), value._lanes, replacement._lanes));

    [MethodImpl(AggressiveInlining)]
    public static ulong Above(Lanes128 value, Lanes128 bound) =>
        Vector128.GreaterThan(value._lanes, bound._lanes).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 AddBits(Lanes128 left, Lanes128 right) =>
        new((left._lanes.AsUInt64() + right._lanes.AsUInt64()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ShiftToExponent(Lanes128 value) => new((value._lanes.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 ShiftFromExponent(Lanes128 value) => new((value._lanes.AsUInt64() >> 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Lanes128 value) => Vector128.Sum(value._lanes);
}
