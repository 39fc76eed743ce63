using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>Turns rows into expected sufficient statistics, s̄(y; θ) in Cappé and Moulines (12), for every family.</summary>
/// <remarks>
/// The rows are cut into chunks whose size depends on the rows and the model alone, and the chunks' sums are added in
/// order. So the result has the same bits on any number of threads.
/// </remarks>
internal sealed class EStep
{
    // Enough chunks to balance the threads, but each large enough to outweigh scheduling it and adding its sums.
    private const int PreferredChunks = 16;
    private const int MostChunkRows = 16 * Tile.MaximumRows;
    private const double LeastChunkCost = 400_000;
    private const double CostOfAddingOneSum = 60;
    private const int WaveDoubles = 1 << 20;
    private const int PieceDoubles = 1 << 14;

    // A light component within a heavy one has no large posterior anywhere, so "negligible" is at most this share of its weight.
    private const double NegligibleShareOfWeight = 0.01;

    private readonly Action<int, Workers> _sumChunk, _addPiece;
    private readonly double[] _summary;
    private readonly int _slotLength;
    private RowRange _rows;
    private int _chunkRows, _firstChunk, _inWave;
    private bool _isSingle;
    private float _negligible;
    private double[] _slots = [];

    public EStep(MixtureModel model)
    {
        Model = model;
        Totals = model.NewStatistics();
        _summary = new double[model.Layout.Length];
        _slotLength = Kernel.Padded((model.Count * (model.SumLength + 1)) + 1) + Kernel.MaximumLanes;
        (_sumChunk, _addPiece) = (SumChunk, AddPiece);
    }

    public MixtureModel Model { get; }

    public Statistics Totals { get; }

    /// <summary>Replaces the posteriors before the statistics are taken. Null keeps them.</summary>
    public IAssignment? Assignment { get; set; }

    /// <summary>Makes the statistics those of a bootstrap replicate. It is for doubles only.</summary>
    public Reweighting? Reweighting { get; set; }

    /// <summary>Whether single precision may be used, where the model can and that is accurate enough.</summary>
    public bool UsesSingles { get; set; }

    /// <inheritdoc cref="Shortcuts.Negligible"/>
    public float Negligible { get; set; } = SingleKernel.NegligiblePosterior;

    /// <summary>Lets each row meet only its likely components. The rows must then be the same in every run.</summary>
    public Neighbourhoods? Neighbourhoods { get; set; }

    /// <summary>Whether the last rows were taken in doubles, under every component.</summary>
    public bool WasExact => !_isSingle && Neighbourhoods is null;

    /// <summary>The expected sufficient statistics and log-likelihood of rows under a model.</summary>
    public static Statistics Of(MixtureModel model, RowRange rows, Workers workers)
    {
        var step = new EStep(model);
        step.Run(rows, workers);
        return step.Totals;
    }

    /// <summary>Sets <see cref="Totals"/> to the statistics of the rows.</summary>
    public void Run(RowRange rows, Workers workers)
    {
        Totals.Clear();
        Add(rows, workers);
    }

    /// <summary>Adds the statistics of the rows to <see cref="Totals"/>.</summary>
    public void Add(RowRange rows, Workers workers)
    {
        if (rows.Count == 0)
        {
            return;
        }

        _isSingle = UsesSingles && Assignment is null && Model.PrepareSingles(workers);
        _negligible = _isSingle ? NegligibleForWeights() : Negligible;
        Sum(rows, workers);
        if (_isSingle && Neighbourhoods is null && HaveSumsCancelled(Slot(0)))
        {
            _isSingle = false;
            Sum(rows, workers);
        }

        Conclude(Slot(0));
    }

    private float NegligibleForWeights()
    {
        double negligible = Negligible;
        foreach (double weight in Model.Weights)
        {
            negligible = weight > Tile.NegligiblePosterior ? Math.Min(negligible, NegligibleShareOfWeight * weight) : negligible;
        }

        return (float)negligible;
    }

    private bool HaveSumsCancelled(Span<double> slot)
    {
        bool have = false;
        for (int k = 0; k < Model.Count && Model.Only<ISingleScores>() is { } block; k++)
        {
            double mass = Masses(slot)[k], rows = _rows.Count * mass / Weight(slot);
            have |= rows > 2 * Model.MinimumObservations && block.HasCancelled(k, Sums(slot, k), mass);
        }

        return have;
    }

    private void Sum(RowRange rows, Workers workers)
    {
        (_rows, _chunkRows) = (Neighbourhoods?.Arrange(rows) ?? rows, ChunkRows(rows));
        int chunks = (rows.Count + _chunkRows - 1) / _chunkRows;
        int waveChunks =
            workers.Count == 1 ? 1 : Math.Min(chunks, workers.Count * Math.Max(1, WaveDoubles / _slotLength / workers.Count));
        waveChunks = Math.Min(waveChunks, (Array.MaxLength / _slotLength) - 1);

        // A wave is the chunks that run in parallel. Slot 0 holds the total, and each chunk of a wave has a later slot.
        _slots = workers.Buffer((waveChunks + 1) * _slotLength);
        Slot(0).Clear();
        for (_firstChunk = 0; _firstChunk < chunks; _firstChunk += waveChunks)
        {
            _inWave = Math.Min(waveChunks, chunks - _firstChunk);
            workers.ForEach(_inWave, _sumChunk);
            workers.ForEach((_slotLength + PieceDoubles - 1) / PieceDoubles, _addPiece);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Conclude(Span<double> sums)
    {
        // Masses in single precision are scaled to their exact total, since the mean log-likelihood is divided by it.
        double scale = _isSingle ? (Weight(sums) - NoiseMass(sums)) / Kernel.Native.Sum(Masses(sums)) : 1;
        Span<double> byComponent = Model.Only<IInterleaved>() is null ? sums : IInterleaved.Separate(Model, sums, Slot(1));
        for (int k = 0; k < Model.Count; k++)
        {
            double mass = Masses(sums)[k];
            if (mass > 0)
            {
                Model.Summarize(k, Sums(byComponent, k), mass, _summary);
                Totals.Add(k, scale * mass, _summary);
            }
        }

        Totals.LogLikelihood += LogLikelihood(sums);
        Totals.NoiseMass += NoiseMass(sums);
        Totals.Rows += _rows.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumChunk(int inWave, Workers worker)
    {
        int start = (_firstChunk + inWave) * _chunkRows, end = (int)Math.Min((long)start + _chunkRows, _rows.Count);
        Span<double> slot = Slot(inWave + 1);
        slot.Clear();
        if (Neighbourhoods is not { } near)
        {
            SumRows(start, end, default, worker.Tile, slot);
            return;
        }

        // A chunk takes the groups that begin in it. The masses that a group gives say which components are its neighbours.
        using var masses = new Rented<double>(Model.Count);
        for (int group = near.FirstGroupFrom(start); near.Start(group) < end; group++)
        {
            ArraySegment<int> candidates = near.Candidates(group);
            for (int i = 0; i < candidates.Count; i++)
            {
                masses.Span[i] = Masses(slot)[candidates[i]];
            }

            SumRows(near.Start(group), near.Start(group + 1), candidates, worker.Tile, slot);
            for (int i = 0; i < candidates.Count; i++)
            {
                masses.Span[i] = Masses(slot)[candidates[i]] - masses.Span[i];
            }

            near.Revise(group, masses.Span[..candidates.Count]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumRows(int start, int end, ArraySegment<int> candidates, Tile tile, Span<double> slot)
    {
        int count = candidates.Count > 0 ? candidates.Count : Model.Count, capacity = Model.TileRows(count, _isSingle);
        var shortcuts = new Shortcuts(_isSingle, count < Model.Count ? candidates : default) { Negligible = _negligible };
        int rowsPerComponent = (capacity + count - 1) / count;
        Span<double> masses = Masses(slot);
        for (int first = start; first < end; first += capacity)
        {
            RowRange rows = _rows.Take(first, Math.Min(capacity, end - first));
            Model.ComputePosteriors(tile, rows, shortcuts);
            Reweighting?.Apply(Model, tile, rows, Totals.Rows + first);
            LogLikelihood(slot) += tile.LogLikelihood();
            Weight(slot) += tile.TotalWeight;
            Assignment?.Assign(tile, Totals.Rows + first);
            Neighbourhoods?.Note(tile, first);
            NoiseMass(slot) += Model.HasNoise && Assignment is not { IsStart: true } ? Model.SetNoiseAside(tile) : 0;
            if (Model.Only<IInterleaved>() is { } block)
            {
                block.Accumulate(tile, slot[..(Model.Count * Model.SumLength)], masses);
                continue;
            }

            // The next tile's rows are fetched a few at a time, while this one's statistics are taken.
            (int next, int last) = (first + tile.Count, tile.Singles.HasPrefetched ? 0 : first + (2 * tile.Count));
            foreach (int k in tile.Components)
            {
                if (next < last)
                {
                    _rows.Prefetch(next, next += rowsPerComponent);
                }

                masses[k] += Model.Accumulate(k, tile, Sums(slot, k));
            }
        }
    }

    private void AddPiece(int piece, Workers worker)
    {
        Range own = (piece * PieceDoubles)..Math.Min((piece + 1) * PieceDoubles, _slotLength);
        for (int chunk = 1; chunk <= _inWave; chunk++)
        {
            Kernel.Native.AddMultiple(Slot(chunk)[own], 1, Slot(0)[own]);
        }
    }

    private int ChunkRows(RowRange rows)
    {
        double costPerRow = Model.CostPerRow * (Neighbourhoods?.Share ?? 1);
        double least = Math.Max(LeastChunkCost, CostOfAddingOneSum * _slotLength) / costPerRow;

        // The sums of a large vocabulary take long to clear and add, so with rows to spare its chunks grow tenfold.
        double most = Math.Max(MostChunkRows, 10 * CostOfAddingOneSum * _slotLength / costPerRow);
        double wanted = Math.Max(least, Math.Min(rows.Count / (double)PreferredChunks, most));
        return Kernel.RoundUp((int)Math.Ceiling(Math.Min(wanted, rows.Count)), Model.TileRows(Model.Count, _isSingle));
    }

    // A slot holds each component's sums, then each one's mass, then the log-likelihood, and last the weight and the noise mass.
    private Span<double> Slot(int index) => _slots.AsSpan(index * _slotLength, _slotLength);

    private Span<double> Sums(Span<double> slot, int component) => slot.Slice(component * Model.SumLength, Model.SumLength);

    private Span<double> Masses(Span<double> slot) => slot.Slice(Model.Count * Model.SumLength, Model.Count);

    private ref double LogLikelihood(Span<double> slot) => ref slot[Model.Count * (Model.SumLength + 1)];

    private static ref double Weight(Span<double> slot) => ref slot[^2];

    private static ref double NoiseMass(Span<double> slot) => ref slot[^1];
}
