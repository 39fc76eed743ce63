using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

/// <summary>256-bit vectors, for AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256<T>(Vector256<T> value) : ILanes<Lanes256<T>, T> where T : unmanaged
{
    public readonly Vector256<T> Value = value;

    public static int Count => Vector256<T>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator +(Lanes256<T> left, Lanes256<T> right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator -(Lanes256<T> left, Lanes256<T> right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator *(Lanes256<T> left, Lanes256<T> right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator /(Lanes256<T> left, Lanes256<T> right) => new(left.Value / right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Broadcast(T value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Constant(double value) =>
        new(typeof(T) == typeof(float) ? Vector256.Create((float)value).As<float, T>() : Vector256.Create(value).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Load(T* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes256<T> value, T* destination) => value.Value.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> left, Lanes256<T> right, Lanes256<T> addend) =>
        new(typeof(T) == typeof(float)
            ? Vector256.MultiplyAddEstimate(left.Value.AsSingle(), right.Value.AsSingle(), addend.Value.AsSingle()).As<float, T>()
            : Vector256.MultiplyAddEstimate(left.Value.AsDouble(), right.Value.AsDouble(), addend.Value.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Max(Lanes256<T> left, Lanes256<T> right) => new(Vector256.MaxNative(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> KeepAbove(Lanes256<T> value, Lanes256<T> bound, Lanes256<T> replacement) =>
        new(Vector256.ConditionalSelect(Vector256.GreaterThan(value.Value, bound.Value), value.Value, replacement.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Choose(Lanes256<T> value, Lanes256<T> bound, Lanes256<T> above, Lanes256<T> otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.GreaterThan(value.Value, bound.Value), above.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static ulong Above(Lanes256<T> value, Lanes256<T> bound) =>
        Vector256.GreaterThan(value.Value, bound.Value).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> AddBits(Lanes256<T> left, Lanes256<T> right) => new(typeof(T) == typeof(float)
        ? (left.Value.AsUInt32() + right.Value.AsUInt32()).As<uint, T>()
        : (left.Value.AsUInt64() + right.Value.AsUInt64()).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> ShiftToExponent(Lanes256<T> value) => new(typeof(T) == typeof(float)
        ? (value.Value.AsUInt32() << 23).As<uint, T>()
        : (value.Value.AsUInt64() << 52).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> ShiftFromExponent(Lanes256<T> value) => new(typeof(T) == typeof(float)
        ? (value.Value.AsUInt32() >> 23).As<uint, T>()
        : (value.Value.AsUInt64() >> 52).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes256<T> value) => Vector128.Sum(value.Value.GetLower() + value.Value.GetUpper());
}
