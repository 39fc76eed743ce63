using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace OnlineEm;

/// <summary>The arithmetic that .NET 9 added and the kernels use, so that they have one source for every runtime.</summary>
/// <remarks>
/// Where the runtime has a member of its own, that one is chosen. On .NET 8 a vector's <c>Max</c> is the processor's instruction,
/// which later became <c>MaxNative</c>.
/// </remarks>
internal static class Net8Arithmetic
{
    private static bool HasFusedMultiplyAdd => Fma.IsSupported || AdvSimd.Arm64.IsSupported;

    extension(Vector128)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector128<double> MultiplyAddEstimate(Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c)
            : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.FusedMultiplyAdd(c, a, b)
            : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static Vector128<float> MultiplyAddEstimate(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c)
            : AdvSimd.Arm64.IsSupported ? AdvSimd.FusedMultiplyAdd(c, a, b)
            : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static Vector128<T> MaxNative<T>(Vector128<T> a, Vector128<T> b) => Vector128.Max(a, b);
    }

    extension(Vector256)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector256<double> MultiplyAddEstimate(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static Vector256<float> MultiplyAddEstimate(Vector256<float> a, Vector256<float> b, Vector256<float> c) =>
            Fma.IsSupported ? Fma.MultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static Vector256<T> MaxNative<T>(Vector256<T> a, Vector256<T> b) => Vector256.Max(a, b);
    }

    extension(Vector512)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector512<double> MultiplyAddEstimate(Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
            Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static Vector512<float> MultiplyAddEstimate(Vector512<float> a, Vector512<float> b, Vector512<float> c) =>
            Avx512F.IsSupported ? Avx512F.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static Vector512<T> MaxNative<T>(Vector512<T> a, Vector512<T> b) => Vector512.Max(a, b);
    }

    extension(Vector)
    {
        [MethodImpl(AggressiveInlining)]
        public static Vector<float> MultiplyAddEstimate(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector<float>.Count switch
            {
                8 => Vector256.MultiplyAddEstimate(a.AsVector256(), b.AsVector256(), c.AsVector256()).AsVector(),
                4 => Vector128.MultiplyAddEstimate(a.AsVector128(), b.AsVector128(), c.AsVector128()).AsVector(),
                _ => (a * b) + c,
            };

        [MethodImpl(AggressiveInlining)]
        public static Vector<float> MaxNative(Vector<float> a, Vector<float> b) => Vector.Max(a, b);

        public static Vector<float> Exp(Vector<float> logs)
        {
            Span<float> lanes = MemoryMarshal.Cast<Vector<float>, float>(new Span<Vector<float>>(ref logs));
            TensorPrimitives.Exp(lanes, lanes);
            return logs;
        }

        public static Vector<int> CreateSequence(int start, int step) =>
            new Vector<int>(start)
                + (new Vector<int>((ReadOnlySpan<int>)[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]) * step);
    }

    extension<T>(T)
        where T : IFloatingPointIeee754<T>
    {
        [MethodImpl(AggressiveInlining)]
        public static T MultiplyAddEstimate(T a, T b, T c) => HasFusedMultiplyAdd ? T.FusedMultiplyAdd(a, b, c) : (a * b) + c;

        [MethodImpl(AggressiveInlining)]
        public static T MaxNative(T a, T b) => a > b ? a : b;

        [MethodImpl(AggressiveInlining)]
        public static T MinNative(T a, T b) => a < b ? a : b;
    }

    extension(double)
    {
        [MethodImpl(AggressiveInlining)]
        public static TInteger ConvertToIntegerNative<TInteger>(double value)
            where TInteger : IBinaryInteger<TInteger> => TInteger.CreateTruncating((long)value);
    }
}
