using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm.Kernels;

/// <summary>512-bit vectors, for AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512<T>(Vector512<T> value) : ILanes<Lanes512<T>, T> where T : unmanaged
{
    public readonly Vector512<T> Value = value;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator +(Lanes512<T> left, Lanes512<T> right) => new(left.Value + right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator -(Lanes512<T> left, Lanes512<T> right) => new(left.Value - right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator *(Lanes512<T> left, Lanes512<T> right) => new(left.Value * right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator /(Lanes512<T> left, Lanes512<T> right) => new(left.Value / right.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Broadcast(T value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Constant(double value) =>
        new(typeof(T) == typeof(float) ? Vector512.Create((float)value).As<float, T>() : Vector512.Create(value).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static void Store(Lanes512<T> value, T* destination) => value.Value.Store(destination);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> left, Lanes512<T> right, Lanes512<T> addend) =>
        new(typeof(T) == typeof(float)
            ? Vector512.MultiplyAddEstimate(left.Value.AsSingle(), right.Value.AsSingle(), addend.Value.AsSingle()).As<float, T>()
            : Vector512.MultiplyAddEstimate(left.Value.AsDouble(), right.Value.AsDouble(), addend.Value.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Max(Lanes512<T> left, Lanes512<T> right) => new(Vector512.MaxNative(left.Value, right.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> KeepAbove(Lanes512<T> value, Lanes512<T> bound, Lanes512<T> replacement) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(value.Value, bound.Value), value.Value, replacement.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Choose(Lanes512<T> value, Lanes512<T> bound, Lanes512<T> above, Lanes512<T> otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.GreaterThan(value.Value, bound.Value), above.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static ulong Above(Lanes512<T> value, Lanes512<T> bound) =>
        Vector512.GreaterThan(value.Value, bound.Value).ExtractMostSignificantBits();

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> AddBits(Lanes512<T> left, Lanes512<T> right) => new(typeof(T) == typeof(float)
        ? (left.Value.AsUInt32() + right.Value.AsUInt32()).As<uint, T>()
        : (left.Value.AsUInt64() + right.Value.AsUInt64()).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> ShiftToExponent(Lanes512<T> value) => new(typeof(T) == typeof(float)
        ? (value.Value.AsUInt32() << 23).As<uint, T>()
        : (value.Value.AsUInt64() << 52).As<ulong, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> ShiftFromExponent(Lanes512<T> value) => new(typeof(T) == typeof(float)
        ? (value.Value.AsUInt32() >> 23).As<uint, T>()
        : (value.Value.AsUInt64() >> 52).As<ulong, T>());

    // Adding the halves first takes a third of the instructions of Vector512.Sum.
    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes512<T> value) => Lanes256<T>.Sum(new(value.Value.GetLower() + value.Value.GetUpper()));
}
