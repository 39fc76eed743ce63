using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace OnlineEm.Kernels;

/// <summary>The hot loops. <see cref="Kernel{TLanes}"/> holds the one implementation; this base picks its vector width.</summary>
/// <remarks>
/// Densities are vectorised across rows, on transposed <see cref="Columns{T}"/>, so that they need no horizontal sums.
/// Statistics are vectorised along a row, so that rows with a negligible posterior can be skipped.
/// </remarks>
internal abstract class Kernel
{
    /// <summary>The most doubles in a vector. Rows that are read a vector at a time are padded to a multiple of it.</summary>
    public const int MaximumLanes = 8;

    /// <summary>Rows in the three widest vectors, which is the unit of every loop across rows.</summary>
    public const int Strip = 3 * MaximumLanes;

    /// <summary>The doubles that a kernel may read past the end of a row: as many as make a vector of singles.</summary>
    public const int Slack = 2 * MaximumLanes;

    public const int MostNarrowColumns = 4;

    /// <summary>Stands in for a log-density that overflowed, so that every valid row has finite scores.</summary>
    public const double LowestLogDensity = -1e300;

    /// <summary>The Woodbury distance is a difference. Below this share of its first term it has lost too many digits.</summary>
    public const double LeastShareLeft = 1e-5;

    /// <summary>The kernels at the widest vectors that this processor runs natively.</summary>
    public static Kernel Native { get; } = VectorWidth.Native.Doubles();

    /// <summary>The number of doubles in a vector.</summary>
    public abstract int Lanes { get; }

    /// <summary>The kernels at the narrowest native vectors that hold so many doubles, or else the widest.</summary>
    public static Kernel Holding(int doubles) => doubles > 4 ? Native : VectorWidth.WithAtMost(doubles > 2 ? 4 : 2).Doubles();

    public static int RoundUp(int value, int multiple) => (value + multiple - 1) / multiple * multiple;

    /// <summary>A row's length, rounded up to whole vectors.</summary>
    public static int Padded(int width) => RoundUp(width, MaximumLanes);

    /// <summary>Squared Mahalanobis distances |W (x - mean)|², with W lower triangular, packed as <see cref="Panels"/>.</summary>
    public abstract void WhitenedDistances(
        Columns<double> rows, ReadOnlySpan<double> mean, ReadOnlySpan<double> panels, Span<double> distances);

    /// <summary><see cref="WhitenedDistances"/> for one row.</summary>
    public abstract double WhitenedDistance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, ReadOnlySpan<double> panels);

    /// <summary><see cref="WhitenedDistance"/> under each component of a pack.</summary>
    public abstract void PackedDistances(ReadOnlySpan<double> row, FactorPack pack, Span<double> distances);

    /// <summary>Σ (scale[j] (x[j] - mean[j]))² for each row x.</summary>
    public abstract void ScaledDistances(
        Columns<double> rows, ReadOnlySpan<double> mean, ReadOnlySpan<double> scales, Span<double> distances);

    /// <summary><see cref="ScaledDistances"/> for one row.</summary>
    public abstract double ScaledDistance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, ReadOnlySpan<double> scales);

    /// <summary>coefficients · (x - centre) for each row x, over as many columns as there are coefficients.</summary>
    public abstract void Project(
        Columns<double> rows, ReadOnlySpan<double> centre, ReadOnlySpan<double> coefficients, Span<double> products);

    /// <summary>One row times a table of [columns, padded products]. Without indices the row is dense.</summary>
    public abstract void SparseProject(
        ReadOnlySpan<double> values, ReadOnlySpan<int> indices, ReadOnlySpan<double> table, Span<double> products);

    /// <summary>Adds value x mass to sums of [columns, masses], for each cell of a sparse row and each mass above 0.</summary>
    public abstract void SparseScatter(
        ReadOnlySpan<double> values, ReadOnlySpan<int> indices, ReadOnlySpan<double> masses, Span<double> sums);

    /// <summary>The sum of the counts, and of a term for each that is not 0, 1 or NaN.</summary>
    /// <remarks><c>terms</c> lists the term for the first whole numbers, and <c>term</c> computes any other.</remarks>
    public abstract (double Total, double Terms) SumCounts(
        ReadOnlySpan<double> counts, ReadOnlySpan<double> terms, Func<double, double> term);

    /// <summary>Replaces each value, which must be positive and not subnormal, by its natural logarithm.</summary>
    public abstract void Log(Span<double> values);

    /// <summary>Where a distance is below the nearest so far, keeps it and sets the label.</summary>
    public abstract void KeepNearest(ReadOnlySpan<double> distances, Span<double> nearest, Span<int> labels, int label);

    /// <summary>The sum of the products of two spans of one length.</summary>
    public abstract double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right);

    /// <summary>Σ weights[i] x min(first[i], second[i]), over the weights.</summary>
    public abstract double DotWithSmaller(ReadOnlySpan<double> weights, ReadOnlySpan<double> first, ReadOnlySpan<double> second);

    /// <summary>The sum. That of TensorPrimitives begins unoptimised in each process, and takes long to compile.</summary>
    public abstract double Sum(ReadOnlySpan<double> values);

    /// <summary>Adds a multiple of some values to the totals.</summary>
    public abstract void AddMultiple(ReadOnlySpan<double> values, double multiple, Span<double> totals);

    /// <summary>Replaces each value v by slope * v + intercept. The length is a whole number of strips.</summary>
    public abstract void Rescale(Span<double> values, double slope, double intercept);

    /// <summary>Lists the rows with a posterior above the threshold. All four spans have one padded length.</summary>
    /// <param name="posteriors">Each row's posterior for one component.</param>
    /// <param name="rowWeights">Each row's weight, which is 0 in the padding.</param>
    /// <param name="threshold">The largest posterior that counts as zero.</param>
    /// <param name="rows">Receives the indices of the rows listed, of which there can be 256.</param>
    /// <param name="masses">Receives posterior x weight for each row, or 0 if it is not listed.</param>
    /// <returns>The number of rows listed, and the sum of their masses.</returns>
    public abstract (int Count, double Mass) Select(
        ReadOnlySpan<double> posteriors, ReadOnlySpan<double> rowWeights, double threshold, Span<byte> rows, Span<double> masses);

    /// <summary>
    /// Adds Σ mass (x - centre) to the first padded row of <paramref name="sums"/>, and the lower triangle of
    /// Σ mass (x - centre)(x - centre)' to the rows after it.
    /// </summary>
    /// <remarks>
    /// The sums are [1 + width rounded up to 4, padded width], and entries outside the triangle have no meaning. The scratch
    /// needs <see cref="ScatterScratchLength"/> doubles.
    /// </remarks>
    public abstract void Scatter(ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums, Span<double> scratch);

    /// <summary>The diagonal of <see cref="Scatter"/>: <paramref name="sums"/> is [2, padded width].</summary>
    public abstract void DiagonalScatter(ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums);

    /// <summary>
    /// Overwrites the lower triangle of a covariance with its inverse Cholesky factor. A column whose variance, given the
    /// columns before it, is below its floor gets the floor and explains nothing of the later columns.
    /// </summary>
    /// <param name="matrix">[width, padded width], symmetric.</param>
    /// <param name="floors">The least conditional variance of each column.</param>
    /// <returns>The number of columns that were raised to their floor.</returns>
    public abstract int InverseCholesky(Span<double> matrix, ReadOnlySpan<double> floors);

    /// <summary><see cref="Project"/> onto each of the directions, which are [products' width, rows' width].</summary>
    public abstract void ProjectOnto(
        Columns<double> rows, ReadOnlySpan<double> centre, ReadOnlySpan<double> directions, Columns<double> products);

    /// <summary>peak - (distance - |projection|²) / 2 for each row, or NaN where that difference has lost its digits.</summary>
    public abstract void WoodburyDensities(
        ReadOnlySpan<double> distances, Columns<double> projections, double peak, Span<double> logDensities);

    /// <summary>Replaces each row v by L' v, for a lower-triangular L of [width, padded width].</summary>
    public abstract void MultiplyByTranspose(ReadOnlySpan<double> lower, Columns<double> vectors);

    /// <summary>
    /// With z a row's factors, adds Σ mass z (x - centre)' as [factors, padded width], then Σ mass z z' as [factors, padded
    /// factors], then Σ mass z. The scratch needs 2 x rows x padded factors.
    /// </summary>
    public abstract void CrossScatter(
        ClaimedRows rows, ReadOnlySpan<double> centre, Columns<double> factors, Span<double> sums, Span<double> scratch);

    /// <summary><see cref="WoodburyDensities"/> of one row under every component, with some of its columns taken out.</summary>
    /// <param name="gaps">The columns to take out.</param>
    /// <param name="table">
    /// [width, factors + 2, padded components]: a column's whitened loadings, the scaled residual that it was scored with, and
    /// its part of the peak.
    /// </param>
    /// <param name="peaks">[padded components].</param>
    /// <param name="row">The row.</param>
    /// <param name="parts">For each component, the projections and then the distance. The projections are corrected.</param>
    /// <param name="scores">Receives the row's log-densities.</param>
    /// <param name="scratch">Of <see cref="DowndateScratchLength"/>.</param>
    public abstract void DowndateDensities(
        ReadOnlySpan<int> gaps, ReadOnlySpan<double> table, ReadOnlySpan<double> peaks, int row,
        Columns<double> parts, Columns<double> scores, Span<double> scratch);

    /// <summary>Writes the factors' posterior covariance, [factors, padded factors], given a row with gaps.</summary>
    /// <returns>False if that would lose too many digits.</returns>
    public abstract bool DowndateCovariance(ReadOnlySpan<int> gaps, in FactorColumns model, Span<double> covariance);

    /// <summary>Fills a row's gaps with their conditional means, and adds its mass x the conditional covariances.</summary>
    /// <remarks>
    /// The sums are those of the squares as [padded width], and then those of <see cref="CrossScatter"/>. The covariance is
    /// followed by a row of scratch for each gap.
    /// </remarks>
    public abstract void ScatterGaps(
        ReadOnlySpan<int> gaps, in FactorColumns model, ReadOnlySpan<double> factorMean, Span<double> covariance,
        double mass, Span<double> row, Span<double> sums);

    /// <summary>Π (1 + (scale[j] (x[j] - centre[j]))²), in which a NaN cell has the factor gaps[j].</summary>
    public abstract double CauchyProduct(
        ReadOnlySpan<double> row, ReadOnlySpan<double> centre, ReadOnlySpan<double> scales, ReadOnlySpan<double> gaps);

    /// <summary>The sum of the listed rows of a table of [rows, padded sums].</summary>
    public abstract void SumRows(ReadOnlySpan<int> rows, ReadOnlySpan<double> table, Span<double> sums);

    /// <summary>Replaces each value by (value - centre) / spread, and returns the sum of the results' squares.</summary>
    public abstract double Standardize(Span<double> values, ReadOnlySpan<double> centres, ReadOnlySpan<double> spreads);

    public static int DowndateScratchLength(int factors) => (factors + 1) * (factors + 2) / 2 * MaximumLanes;

    /// <summary>Asks for memory that will be read soon, so that it arrives while other work is done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(ReadOnlySpan<double> values)
    {
        // A prefetch cannot fault, so it does not matter if the collector moves the array meanwhile.
        double* start = (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(values));
        for (nint i = 0; Sse.IsSupported && i < values.Length; i += MaximumLanes)
        {
            Sse.Prefetch1(start + i);
        }
    }

    /// <summary>Asks for the rows of a table that a sparse row will touch, if the table is too large to be in cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(ReadOnlySpan<double> table, int stride, ReadOnlySpan<int> indices)
    {
        const int LargeTable = 1 << 18;
        double* start = (double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(table));
        foreach (int index in Sse.IsSupported && table.Length > LargeTable ? indices : [])
        {
            Sse.Prefetch1(start + ((nint)index * stride));
            Sse.Prefetch1(start + ((nint)index * stride) + stride - 1);
        }
    }

    public static int ScatterScratchLength(int rows, int width) => 2 * (rows + 1) * Padded(width);

    /// <summary>Kernels index by pointer, so each one checks its buffers' lengths on the way in.</summary>
    public static void Require(bool condition)
    {
        if (!condition)
        {
            Fail();
        }

        static void Fail() => throw new InvalidOperationException("A kernel was given a buffer of the wrong size.");
    }
}
