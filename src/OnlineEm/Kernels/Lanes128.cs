using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

/// <summary>128-bit vectors, for Arm NEON and SSE.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128<T>(Vector128<T> value) : ILanes<Lanes128<T>, T> where T : unmanaged
{
    public readonly Vector128<T> Value = value;

    public static int Count => Vector128<T>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator +(Lanes128<T> left, Lanes128<T> right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator -(Lanes128<T> left, Lanes128<T> right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator *(Lanes128<T> left, Lanes128<T> right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator /(Lanes128<T> left, Lanes128<T> right) => new(left.Value / right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Broadcast(T value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Constant(double value) =>
        new(typeof(T) == typeof(float) ? Vector128.Create((float)value).As<float, T>() : Vector128.Create(value).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Load(T* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes128<T> value, T* destination) => value.Value.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> left, Lanes128<T> right, Lanes128<T> addend) =>
        new(typeof(T) == typeof(float)
            ? Vector128.MultiplyAddEstimate(left.Value.AsSingle(), right.Value.AsSingle(), addend.Value.AsSingle()).As<float, T>()
            : Vector128.MultiplyAddEstimate(left.Value.AsDouble(), right.Value.AsDouble(), addend.Value.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Max(Lanes128<T> left, Lanes128<T> right) => new(Vector128.MaxNative(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> KeepAbove(Lanes128<T> value, Lanes128<T> bound, Lanes128<T> replacement) =>
        new(Vector128.ConditionalSelect(Vector128.GreaterThan(value.Value, bound.Value), value.Value, replacement.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Choose(Lanes128<T> value, Lanes128<T> bound, Lanes128<T> above, Lanes128<T> otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.GreaterThan(value.Value, bound.Value), above.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static ulong Above(Lanes128<T> value, Lanes128<T> bound) =>
        Vector128.GreaterThan(value.Value, bound.Value).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> AddBits(Lanes128<T> left, Lanes128<T> right) => new(typeof(T) == typeof(float)
        ? (left.Value.AsUInt32() + right.Value.AsUInt32()).As<uint, T>()
        : (left.Value.AsUInt64() + right.Value.AsUInt64()).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> ShiftToExponent(Lanes128<T> value) => new(typeof(T) == typeof(float)
        ? (value.Value.AsUInt32() << 23).As<uint, T>()
        : (value.Value.AsUInt64() << 52).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> ShiftFromExponent(Lanes128<T> value) => new(typeof(T) == typeof(float)
        ? (value.Value.AsUInt32() >> 23).As<uint, T>()
        : (value.Value.AsUInt64() >> 52).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes128<T> value) => Vector128.Sum(value.Value);
}
