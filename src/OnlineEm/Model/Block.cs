using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>One family's density over consecutive columns: each component's parameters, statistics, M-step and sampler.</summary>
/// <remarks>It sees only its own columns and <see cref="Tile"/>. Optional capabilities are separate interfaces.</remarks>
internal abstract class Block(ColumnScales scales, int count, int parameterLength)
{
    /// <summary>The scales of the training columns, to which floors and bounds are relative.</summary>
    public ColumnScales Scales { get; } = scales;

    /// <summary>The number of components.</summary>
    public int Count { get; } = count;

    public int Width { get; } = scales.Width;

    /// <summary>[components, parameter length]. A parameter that the components share is repeated in each.</summary>
    public double[] Parameters { get; } = new double[count * parameterLength];

    /// <summary>The shape of one component's statistics.</summary>
    public abstract StatisticLayout Layout { get; }

    /// <summary>The length of one component's running sums in <see cref="Accumulate(int, Tile, Span{double})"/>.</summary>
    public virtual int SumLength => Layout.Length;

    /// <summary>The number of free parameters that each component has to itself, and that they all share.</summary>
    public abstract (int Own, int Shared) FreeParameters { get; }

    /// <summary>The fewest observations that determine a component.</summary>
    public abstract double MinimumObservations { get; }

    /// <summary>The rough multiply-adds in one row's density under one component, and in a whole M-step.</summary>
    public abstract (double Density, double MStep) Cost { get; }

    public Span<double> ParametersOf(int component) => Parameters.AsSpan(component * parameterLength, parameterLength);

    /// <summary>Fills <see cref="Tile.Scores"/> with each component's log-density plus its entry in the span.</summary>
    public abstract void Score(Tile tile, ReadOnlySpan<double> logWeights);

    /// <summary>The same for one row, which is dense unless the family's rows are sparse.</summary>
    public abstract void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores);

    /// <summary>Adds a tile's rows to a component's sums, each by its posterior and weight.</summary>
    /// <returns>The mass added: the sum of posterior x row weight.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual double Accumulate(int component, Tile tile, Span<double> sums)
    {
        ClaimedRows claimed = tile.Claim(component);
        if (claimed.Count > 0)
        {
            Accumulate(component, tile, claimed, sums);
        }

        return claimed.Mass;
    }

    /// <summary>Turns sums into statistics per unit of mass, which no longer depend on the present parameters.</summary>
    public virtual void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        TensorPrimitives.Divide(sums, mass, statistics);

    /// <summary>One component's M-step. <paramref name="parameters"/> comes in holding the present values.</summary>
    public abstract void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters);

    /// <summary>Precomputes what scoring needs for one component. Different components may be prepared at once.</summary>
    /// <remarks>It must not change the parameters, so that a loaded model scores exactly as the saved one did.</remarks>
    /// <returns>Whether the component is collapsed: only a variance floor or similar bound keeps its density finite.</returns>
    public abstract bool Prepare(int component);

    /// <summary>Draws the block's cells of one row from a component.</summary>
    public abstract void Sample(int component, Random random, Span<double> row);

    /// <summary>Adds the claimed rows to a component's sums, which may be taken about its present parameters.</summary>
    protected abstract void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums);
}
