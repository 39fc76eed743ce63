using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Plain numbers, for processors without vector instructions.</summary>
internal readonly unsafe struct OneLane<T>(T value) : ILanes<OneLane<T>, T> where T : unmanaged, IFloatingPointIeee754<T>
{
    public readonly T Value = value;

    public static int Count => 1;

    private static int MantissaBits => typeof(T) == typeof(float) ? 23 : 52;

    private ulong Bits => typeof(T) == typeof(float) ? Unsafe.BitCast<T, uint>(Value) : Unsafe.BitCast<T, ulong>(Value);

    public static OneLane<T> operator +(OneLane<T> left, OneLane<T> right) => new(left.Value + right.Value);

    public static OneLane<T> operator -(OneLane<T> left, OneLane<T> right) => new(left.Value - right.Value);

    public static OneLane<T> operator *(OneLane<T> left, OneLane<T> right) => new(left.Value * right.Value);

    public static OneLane<T> operator /(OneLane<T> left, OneLane<T> right) => new(left.Value / right.Value);

    public static OneLane<T> Broadcast(T value) => new(value);

    public static OneLane<T> Constant(double value) => new(T.CreateTruncating(value));

    public static OneLane<T> Load(T* source) => new(*source);

    public static void Store(OneLane<T> value, T* destination) => *destination = value.Value;

    public static OneLane<T> MultiplyAdd(OneLane<T> left, OneLane<T> right, OneLane<T> addend) =>
#if NET9_0_OR_GREATER
        new(T.MultiplyAddEstimate(left.Value, right.Value, addend.Value));
#else
        new(Net8Arithmetic.MultiplyAddEstimate(left.Value, right.Value, addend.Value));
#endif

    public static OneLane<T> Max(OneLane<T> left, OneLane<T> right) => left.Value > right.Value ? left : right;

    public static OneLane<T> KeepAbove(OneLane<T> value, OneLane<T> bound, OneLane<T> replacement) =>
        value.Value > bound.Value ? value : replacement;

    public static OneLane<T> Choose(OneLane<T> value, OneLane<T> bound, OneLane<T> above, OneLane<T> otherwise) =>
        value.Value > bound.Value ? above : otherwise;

    public static ulong Above(OneLane<T> value, OneLane<T> bound) => value.Value > bound.Value ? 1UL : 0UL;

    public static OneLane<T> AddBits(OneLane<T> left, OneLane<T> right) => FromBits(left.Bits + right.Bits);

    public static OneLane<T> ShiftToExponent(OneLane<T> value) => FromBits(value.Bits << MantissaBits);

    public static OneLane<T> ShiftFromExponent(OneLane<T> value) => FromBits(value.Bits >> MantissaBits);

    public static T Sum(OneLane<T> value) => value.Value;

    private static OneLane<T> FromBits(ulong bits) =>
        new(typeof(T) == typeof(float) ? Unsafe.BitCast<uint, T>((uint)bits) : Unsafe.BitCast<ulong, T>(bits));
}
