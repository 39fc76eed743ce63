using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace OnlineEm.Kernels;

/// <summary>Makes the kernels of one vector width.</summary>
internal abstract class VectorWidth
{
    /// <summary>The widest vectors that this processor runs natively.</summary>
    public static VectorWidth Native { get; } = Supported().First();

    /// <summary>The number of doubles in a vector.</summary>
    public abstract int Lanes { get; }

    public abstract Transposer Transposer();

    public abstract Kernel Doubles();

    public abstract SingleKernel Singles();

    public abstract TileKernel<T> Tiles<T>() where T : unmanaged;

    /// <summary>The widths that this processor runs, the widest first.</summary>
    public static IEnumerable<VectorWidth> Supported()
    {
        if (Vector512.IsHardwareAccelerated && Avx512F.IsSupported)
        {
            yield return new Of<Lanes512<double>, Lanes512<float>, Conversions512>();
        }

        if (Vector256.IsHardwareAccelerated && Avx.IsSupported)
        {
            yield return new Of<Lanes256<double>, Lanes256<float>, Conversions256>();
        }

        if (Vector128.IsHardwareAccelerated)
        {
            yield return new Of<Lanes128<double>, Lanes128<float>, Conversions128>();
        }

        yield return new Of<OneLane<double>, OneLane<float>, ScalarConversions>();
    }

    private sealed class Of<TDoubles, TSingles, TConversions> : VectorWidth
        where TDoubles : struct, ILanes<TDoubles, double>
        where TSingles : struct, ILanes<TSingles, float>
        where TConversions : struct, IConversions<TDoubles, TSingles>
    {
        public override int Lanes => TDoubles.Count;

        public override Transposer Transposer() => new Transposer<TDoubles, TSingles, TConversions>();

        public override Kernel Doubles() => new Kernel<TDoubles>();

        public override SingleKernel Singles() => new SingleKernel<TSingles, TDoubles, TConversions>();

        public override TileKernel<T> Tiles<T>() => (TileKernel<T>)(typeof(T) == typeof(float)
            ? new TileKernel<TSingles, float>()
            : (object)new TileKernel<TDoubles, double>());
    }
}
