using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace OnlineEm.Kernels;

/// <summary>Makes the kernels of one vector width.</summary>
internal abstract class VectorWidth
{
    /// <summary>The widest vectors that this processor runs natively.</summary>
    public static VectorWidth Native { get; } = WithAtMost(Kernel.MaximumLanes);

    /// <summary>The number of doubles in a vector.</summary>
    public abstract int Lanes { get; }

    public abstract Transposer Transposer();

    public abstract Kernel Doubles();

    public abstract SingleKernel Singles();

    public abstract TileKernel<T> Tiles<T>() where T : unmanaged;

    public abstract GapKernel<T> Gaps<T>() where T : unmanaged;

    /// <summary>The widest native vectors that hold no more than so many doubles.</summary>
    public static VectorWidth WithAtMost(int lanes) =>
        lanes >= 8 && Vector512.IsHardwareAccelerated && Avx512F.IsSupported ? Of512()
        : lanes >= 4 && Vector256.IsHardwareAccelerated && Avx.IsSupported ? Of256()
        : lanes >= 2 && Vector128.IsHardwareAccelerated ? Of128()
        : OfScalars();

    // Each has a method of its own, so that only the types in use are loaded.
#pragma warning disable CA1859
    private static VectorWidth Of512() => new Of<Lanes512<double>, Lanes512<float>, Conversions512>();

    private static VectorWidth Of256() => new Of<Lanes256<double>, Lanes256<float>, Conversions256>();

    private static VectorWidth Of128() => new Of<Lanes128<double>, Lanes128<float>, Conversions128>();

    private static VectorWidth OfScalars() => new Of<OneLane<double>, OneLane<float>, ScalarConversions>();
#pragma warning restore CA1859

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

        public override GapKernel<T> Gaps<T>() => (GapKernel<T>)(typeof(T) == typeof(float)
            ? new GapKernel<TSingles, float>()
            : (object)new GapKernel<TDoubles, double>());
    }
}
