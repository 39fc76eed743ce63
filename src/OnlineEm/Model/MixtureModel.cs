using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>Mixing weights and a list of blocks. Given the component, blocks are independent: log-densities add.</summary>
/// <remarks>Training changes an instance in place, so that a step allocates nothing. A fitted mixture never does.</remarks>
internal sealed partial class MixtureModel
{
    // Below this cost, handing components to other threads takes longer than the M-step.
    private const double ParallelMaximizeCost = 400_000;

    // The multiply-adds that the softmax and the choice of rows cost, per row and component.
    private const double PosteriorCost = 60;

    private readonly MixingWeights _mixing;
    private readonly double[] _zeros;
    private readonly Block? _onlyBlock;
    private readonly int _parameters;
    private int _fixedParameters;

    public MixtureModel(MixtureFamily family, ColumnScales scales, Block[] blocks)
    {
        (Family, Support, Scales, Blocks, Count) = (family, family.Support, scales, PlacedBlock.InOrder(blocks), blocks[0].Count);
        (HasNoise, _zeros, IsCollapsed) = (family.HasNoise, new double[Count], new bool[Count]);
        _mixing = new MixingWeights(Count, family.WeightPseudoCount, HasNoise);
        _onlyBlock = blocks.Length == 1 ? blocks[0] : null;
        Layout = _onlyBlock?.Layout ?? new PlacedBlock.JointLayout(Blocks);
        (SumLength, Length, _parameters, CostPerRow) = (Blocks[^1].Sums.End.Value, Count, Count - 1, PosteriorCost);
        foreach (Block block in blocks)
        {
            Length += block.Parameters.Length;
            OwnParameters += block.FreeParameters.Own;
            _parameters += (Count * block.FreeParameters.Own) + block.FreeParameters.Shared;
            MinimumObservations = Math.Max(MinimumObservations, block.MinimumObservations);
            (CostPerRow, MaximizeCost) = (CostPerRow + block.Cost.Density, MaximizeCost + block.Cost.MStep);
        }

        CostPerRow *= Count;
        (Length, _parameters) = HasNoise ? (Length + 1, _parameters + 1) : (Length, _parameters);
    }

    public MixtureFamily Family { get; }

    public Support Support { get; }

    public ColumnScales Scales { get; }

    public PlacedBlock[] Blocks { get; }

    /// <summary>Turns a row into the columns that the blocks cover. Without one they cover the row itself.</summary>
    public IRowEncoder? Encoder { get; init; }

    public bool HasNoise { get; }

    /// <inheritdoc cref="MixingWeights.Noise"/>
    public double NoiseWeight => _mixing.Noise;

    /// <summary>The number of components.</summary>
    public int Count { get; }

    public int Width => Scales.Width;

    /// <summary>[components]. Call <see cref="Refresh"/> after writing to it, or to a block's parameters.</summary>
    public double[] Weights => _mixing.Values;

    /// <summary>For each component, whether only a variance floor or similar bound keeps its density finite.</summary>
    public bool[] IsCollapsed { get; }

    public StatisticLayout Layout { get; }

    /// <summary>The length of one component's running sums.</summary>
    public int SumLength { get; }

    /// <summary>The length of <see cref="ToArray"/>.</summary>
    public int Length { get; }

    /// <summary>The free parameters that each component has to itself, not counting its weight.</summary>
    public int OwnParameters { get; }

    /// <summary>The free parameters of the whole mixture.</summary>
    public int FreeParameters => _parameters - _fixedParameters;

    /// <summary>The fewest observations that determine a component.</summary>
    public double MinimumObservations { get; }

    /// <summary>With fewer observations than this, a component is determined but badly overfitted.</summary>
    public double FewObservations => Math.Min(OwnParameters, 3 * MinimumObservations);

    /// <summary>The rough multiply-adds in a row's E-step. Work is planned by it, since timings are not reproducible.</summary>
    public double CostPerRow { get; }

    /// <summary>The rough multiply-adds in an M-step.</summary>
    public double MaximizeCost { get; }

    /// <summary>The model's block if it has just one, and that is a <typeparamref name="T"/>.</summary>
    public T? Only<T>() where T : class => _onlyBlock as T;

    /// <summary>The blocks that have a capability.</summary>
    public IEnumerable<(T Block, PlacedBlock Place)> Each<T>() =>
        Blocks.Where(one => one.Block is T).Select(one => ((T)(object)one.Block, one));

    public Statistics NewStatistics() => new(Layout, Count, HasNoise, Family.ObservationMass);

    /// <summary>The log of the prior density, up to a constant. With the log-likelihood, it is what the M-step raises.</summary>
    public double LogPrior() => Each<IPrior>().Sum(one => one.Block.LogPrior()) + _mixing.LogPrior();

    /// <summary>The M-step, θ̄(s) in Cappé and Moulines (13). A component with no mass keeps its parameters.</summary>
    /// <remarks>One with less than <c>leastMass</c> keeps its weight too. The workers are used only for a large model.</remarks>
    public void Maximize(Statistics statistics, Workers? workers = null, double leastMass = 0)
    {
        _mixing.Maximize(statistics, leastMass, Roles);
        statistics = HasFixed ? AboutFixedMeans(statistics) : statistics;
        double unit = Family.ObservationMass > 0 ? Family.ObservationMass : 1;

        // What the components share is pooled by the rows that each took, whatever weight it is held at.
        double[] shares = HasFixed ? SharesOf(statistics) : Weights;
        foreach (PlacedBlock one in Blocks)
        {
            double[]? before = HasFixed ? [.. one.Block.Parameters] : null;
            (one.Block as ISharedParameters)?.BeginMaximize();
            for (int k = 0; k < Count; k++)
            {
                if (statistics.Masses[k] >= leastMass && statistics.Masses[k] > 0)
                {
                    Interruption.Check();
                    one.Block.Maximize(statistics[k][one.Statistics], statistics.Masses[k] / unit, one.Block.ParametersOf(k));
                }
            }

            (one.Block as ISharedParameters)?.MaximizeShared(shares, one.PartOf(statistics));
            if (before is not null)
            {
                RestoreFixed(one.Block, before);
            }
        }

        Only<IVariational>()?.MaximizeWeights(statistics.Masses, Weights);
        Refresh(workers);
    }

    /// <summary>Recomputes all that follows from the weights and parameters.</summary>
    public void Refresh(Workers? workers = null)
    {
        if (workers is { Count: > 1 } && MaximizeCost > ParallelMaximizeCost)
        {
            workers.ForEach(Count, (k, _) => Prepare(k));
        }
        else
        {
            for (int k = 0; k < Count; k++)
            {
                Prepare(k);
            }
        }

        Only<IVariational>()?.Adjust(_mixing.Logs);
    }

    /// <summary>The weights, each block's parameters and any noise weight, in the array given or a new one.</summary>
    public double[] ToArray(double[]? numbers = null)
    {
        Weights.CopyTo(numbers ??= new double[Length], 0);
        for (int b = 0, at = Count; b < Blocks.Length; at += Blocks[b++].Block.Parameters.Length)
        {
            Blocks[b].Block.Parameters.CopyTo(numbers, at);
        }

        numbers[^1] = HasNoise ? NoiseWeight : numbers[^1];
        return numbers;
    }

    /// <summary>Takes the numbers of <see cref="ToArray"/>. An M-step or <see cref="Refresh"/> must follow.</summary>
    public MixtureModel Assign(ReadOnlySpan<double> numbers)
    {
        numbers[..Count].CopyTo(Weights);
        _mixing.Noise = HasNoise ? Math.Clamp(numbers[Length - 1], 1e-300, 0.5) : 0;
        for (int b = 0, at = Count; b < Blocks.Length; at += Blocks[b++].Block.Parameters.Length)
        {
            numbers.Slice(at, Blocks[b].Block.Parameters.Length).CopyTo(Blocks[b].Block.Parameters);
        }

        return this;
    }

    public MixtureModel Load(ReadOnlySpan<double> numbers, Workers? workers = null)
    {
        Assign(numbers).Refresh(workers);
        return this;
    }

    /// <summary>A model of the same family, scales and size, with the given numbers.</summary>
    public MixtureModel With(ReadOnlySpan<double> numbers)
    {
        MixtureModel other = Family.CreateModel(Scales, Count);
        other.Roles = Roles;
        return other.Load(numbers);
    }

    public MixtureModel Clone() => Select([.. Enumerable.Range(0, Count)]);

    /// <summary>Takes on the distribution of another model of the same family and size, whose scales may differ.</summary>
    public MixtureModel Adopt(MixtureModel other)
    {
        // Only one of the two may have the further parameters of a variational posterior, which the next M-step finds.
        (Roles, _mixing.Noise) = (other.Roles, other.NoiseWeight);
        for (int k = 0; k < Count; k++)
        {
            Adopt(k, other, k);
        }

        Refresh();
        Array.ForEach([.. Blocks.Zip(other.Blocks)], pair => (pair.First.Block as ICentred)?.Recentre(pair.Second.Block));
        return this;
    }

    /// <summary>Gives a component the weight and parameters of one in another model. <see cref="Refresh"/> must follow.</summary>
    public void Adopt(int component, MixtureModel other, int source)
    {
        Weights[component] = other.Weights[source];
        for (int b = 0; b < Blocks.Length; b++)
        {
            Span<double> own = Blocks[b].Block.ParametersOf(component), theirs = other.Blocks[b].Block.ParametersOf(source);
            theirs[..Math.Min(own.Length, theirs.Length)].CopyTo(own);
        }
    }

    /// <summary>A copy with the listed components, in the order given. If some are left out, the weights are rescaled.</summary>
    public MixtureModel Select(ReadOnlySpan<int> components)
    {
        MixtureModel selected = Family.CreateModel(Scales, components.Length);
        for (int k = 0; k < components.Length; k++)
        {
            selected.Adopt(k, this, components[k]);
        }

        selected.Roles = Roles.Length == 0 ? [] : Array.ConvertAll(components.ToArray(), RoleOf);
        double total = components.Length == Count ? 1 : Kernel.Native.Sum(selected.Weights);
        foreach (ref double weight in selected.Weights.AsSpan())
        {
            weight /= total;
        }

        selected._mixing.Noise = NoiseWeight;
        selected.Refresh();
        return selected;
    }

    private void Prepare(int component)
    {
        Interruption.Check();
        _mixing.Refresh(component);
        IsCollapsed[component] = false;
        foreach (PlacedBlock one in Blocks)
        {
            IsCollapsed[component] |= one.Block.Prepare(component);
        }
    }
}
