using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Gaussian;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families;

/// <summary>
/// The weights and parameters of a mixture, with the mathematics of its family: density, statistics, M-step and sampling.
/// </summary>
/// <remarks>
/// Training changes an instance in place, so that a step allocates nothing. A <see cref="Mixture"/> owns a copy that
/// nothing changes, and only reads it.
/// </remarks>
internal abstract class Components
{
    // Keeps the logarithm of a weight finite.
    private const double LeastWeight = 1e-300;

    // Below this cost, handing components to other threads takes longer than the M-step.
    private const double ParallelMaximizeCost = 400_000;

    private readonly int _parameterLength;

    protected Components(MixtureFamily family, ColumnScales scales, int count, int parameterLength)
    {
        Family = family;
        Scales = scales;
        _parameterLength = parameterLength;
        Weights = [.. Enumerable.Repeat(1.0 / count, count)];
        LogWeights = [.. Weights.Select(weight => Math.Log(weight))];
        Parameters = new double[count * parameterLength];
        IsCollapsed = new bool[count];
    }

    public MixtureFamily Family { get; }

    /// <summary>The scales of the training columns, to which floors and bounds are relative.</summary>
    public ColumnScales Scales { get; }

    public int Count => Weights.Length;

    public int Width => Scales.Width;

    /// <summary>[components]. Call <see cref="Refresh"/> after writing to it.</summary>
    public double[] Weights { get; }

    /// <summary>[components, parameter length]. Call <see cref="Refresh"/> after writing to it.</summary>
    public double[] Parameters { get; }

    /// <summary>For each component, whether only a floor keeps its density finite.</summary>
    public bool[] IsCollapsed { get; }

    /// <summary>The shape of one component's statistics.</summary>
    public abstract StatisticLayout Layout { get; }

    /// <summary>The length of one component's running sums in <see cref="Accumulate(int, Tile, Span{double})"/>.</summary>
    public abstract int SumLength { get; }

    /// <summary>The free parameters that each component has to itself, not counting its weight.</summary>
    public abstract int OwnParameters { get; }

    /// <summary>The free parameters of the whole mixture.</summary>
    public virtual int FreeParameters => (Count * (OwnParameters + 1)) - 1;

    /// <summary>The fewest observations that determine a component.</summary>
    public abstract double LeastObservations { get; }

    /// <summary>The rough cost of a row's E-step, in multiply-adds. Work is planned by it, as timing would not repeat.</summary>
    public double CostPerRow => Count * (DensityCost + 60);

    /// <summary>The rough cost of an M-step, in multiply-adds.</summary>
    public virtual double MaximizeCost => 20.0 * Parameters.Length;

    /// <summary>Whether a fit to few rows can give a value the probability zero, from which EM would never recover.</summary>
    public virtual bool IsDiscrete => false;

    /// <summary>Whether known parameters say how far each column spreads.</summary>
    public virtual bool ImpliesScales => true;

    protected double[] LogWeights { get; }

    /// <summary>The mass that a Dirichlet prior on the weights adds to each component.</summary>
    protected virtual double PriorMass => 0;

    /// <summary>The rough cost of one row's density under one component, in multiply-adds.</summary>
    protected abstract double DensityCost { get; }

    public Span<double> ParametersOf(int component) => Parameters.AsSpan(component * _parameterLength, _parameterLength);

    public Statistics NewStatistics() => new(Layout, Count);

    /// <summary>Loads the rows into the tile, and fills in their posteriors and log-densities.</summary>
    public void ComputePosteriors(Tile tile, RowRange rows, double inverseTemperature = 1)
    {
        tile.Load(rows, Count);
        Score(tile);
        for (int k = 0; k < Count && inverseTemperature != 1; k++)
        {
            Kernel.Native.Rescale(tile.Scores[k], inverseTemperature, 0);
        }

        Kernel.Native.Posteriors(tile.Scores, tile.LogDensities);
    }

    /// <summary>Writes log(weight x density) of one row under each component.</summary>
    public void Score(Row row, Span<double> scores)
    {
        if (row.IsDense || Family.IsSparse)
        {
            ScoreRow(row, scores);
            return;
        }

        using var dense = new Rented<double>(row.Width);
        row.CopyTo(dense.Span);
        ScoreRow(new Row(dense.Span), scores);
    }

    /// <summary>Adds a tile's rows to a component's sums, each by its posterior and weight.</summary>
    /// <returns>The mass added.</returns>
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
    public abstract void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics);

    /// <summary>Draws one row from a component.</summary>
    public abstract void Sample(int component, Random random, Span<double> row);

    /// <summary>
    /// Whether a component lies in the compact set of the given sizes. Most families' floors see to that already.
    /// </summary>
    public virtual bool IsWithin(int component, double locationBound, double scaleBound) => true;

    /// <summary>The log of the prior density, up to a constant. With the log-likelihood, it is what the M-step raises.</summary>
    public virtual double LogPrior() => 0;

    /// <summary>Makes the parameters and statistics ready for a column that was constant or empty, and now varies.</summary>
    public virtual void Reopen(int column, bool wasEmpty, Statistics history) { }

    /// <summary>The columns that earlier ones determine in all the rows, if that harms the family.</summary>
    public virtual Collinearity[] FindCollinear(Statistics statistics) => [];

    /// <summary>Whether a component is collapsed for another reason than the given number of collinear columns.</summary>
    public virtual bool IsCollapsedBeyond(int component, int collinearColumns) => IsCollapsed[component];

    /// <summary>Gives each row to a component for a start, or -1 to leave it out.</summary>
    public virtual int[] Divide(RowRange rows, StartKind kind, Random random) =>
        Starts.Divide(Points.From(rows, Scales, standardize: true), Count, kind, random);

    /// <summary>Sets rough parameters from a partition, for a family whose statistics depend on the present parameters.</summary>
    public virtual void Begin(Partition partition, RowRange rows, Workers workers) { }

    /// <summary>Whether a collapsed component sits on one repeated row, rather than on a line or plane through several.</summary>
    public virtual bool IsPointMass(int component) => false;

    /// <summary>The M-step, θ̄(s) in Cappé and Moulines (13). A component with no mass keeps its parameters.</summary>
    /// <param name="statistics">The running statistics.</param>
    /// <param name="workers">Threads for a large model.</param>
    /// <param name="leastMass">A component with less mass than this waits for more: it keeps its weight as well.</param>
    public void Maximize(Statistics statistics, Workers? workers = null, double leastMass = 0)
    {
        double mass = 0,
            waitingWeight = 0;
        for (int k = 0; k < Count; k++)
        {
            bool waits = statistics.Masses[k] < leastMass;
            mass += waits ? 0 : statistics.Masses[k] + PriorMass;
            waitingWeight += waits ? Weights[k] : 0;
        }

        for (int k = 0; k < Count; k++)
        {
            if (statistics.Masses[k] >= leastMass)
            {
                Weights[k] = Math.Max((1 - waitingWeight) * (statistics.Masses[k] + PriorMass) / mass, LeastWeight);
                if (statistics.Masses[k] > 0)
                {
                    Maximize(statistics[k], statistics.Masses[k], ParametersOf(k));
                }
            }
        }

        Constrain(statistics);
        Refresh(workers);
    }

    /// <summary>Recomputes all that follows from <see cref="Weights"/> and <see cref="Parameters"/>.</summary>
    public void Refresh(Workers? workers = null)
    {
        if (workers is { Count: > 1 } && MaximizeCost > ParallelMaximizeCost)
        {
            workers.ForEach(Count, (k, _) => RefreshOne(k));
            return;
        }

        for (int k = 0; k < Count; k++)
        {
            RefreshOne(k);
        }
    }

    public void Load(ReadOnlySpan<double> weights, ReadOnlySpan<double> parameters, Workers? workers = null)
    {
        weights.CopyTo(Weights);
        parameters.CopyTo(Parameters);
        Refresh(workers);
    }

    /// <summary>Takes on the distribution of other components of the same family and size, whose scales may differ.</summary>
    public virtual void Adopt(Components other) => Load(other.Weights, other.Parameters);

    public Components Clone()
    {
        Components copy = Family.CreateComponents(Scales, Count);
        copy.Load(Weights, Parameters);
        return copy;
    }

    /// <summary>A copy with the listed components, in the order given. If some are left out, the weights are rescaled.</summary>
    public Components Select(ReadOnlySpan<int> components)
    {
        Components selected = Family.CreateComponents(Scales, components.Length);
        for (int k = 0; k < components.Length; k++)
        {
            selected.Weights[k] = Weights[components[k]];
            ParametersOf(components[k]).CopyTo(selected.ParametersOf(k));
        }

        if (components.Length != Count)
        {
            TensorPrimitives.Divide(selected.Weights, TensorPrimitives.Sum<double>(selected.Weights), selected.Weights);
        }

        selected.Refresh();
        return selected;
    }

    /// <summary>Adds the claimed rows to a component's sums, which may be taken about its present parameters.</summary>
    protected abstract void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums);

    /// <summary>Scores one row, which is dense unless the family is sparse.</summary>
    protected abstract void ScoreRow(Row row, Span<double> scores);

    /// <summary>Fills <see cref="Tile.Scores"/> with log(weight x density).</summary>
    protected abstract void Score(Tile tile);

    /// <summary>One component's M-step. <paramref name="parameters"/> comes in holding the present values.</summary>
    protected abstract void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters);

    /// <summary>Applies what the components have in common, after their own M-steps.</summary>
    protected virtual void Constrain(Statistics statistics) { }

    /// <summary>
    /// Precomputes what scoring needs from one component's parameters, which it must not change: a loaded model then scores
    /// exactly as the saved one did. Different components may be prepared at once.
    /// </summary>
    /// <returns>Whether the component is collapsed.</returns>
    protected abstract bool Prepare(int component);

    private void RefreshOne(int component)
    {
        LogWeights[component] = Math.Log(Weights[component]);
        IsCollapsed[component] = Prepare(component);
    }
}
