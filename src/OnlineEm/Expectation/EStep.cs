using System.Numerics.Tensors;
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

    private readonly Action<int, Workers> _sumChunk;
    private readonly double[] _summary;
    private readonly int _slotLength;
    private RowRange _wave;
    private long _position;
    private int _chunkRows;
    private double[] _slots = [];

    public EStep(MixtureModel model)
    {
        Model = model;
        Totals = model.NewStatistics();
        _summary = new double[model.Layout.Length];
        _slotLength = Kernel.Padded((model.Count * (model.SumLength + 1)) + 1) + Kernel.MaximumLanes;
        _sumChunk = SumChunk;
    }

    public MixtureModel Model { get; }

    public Statistics Totals { get; }

    /// <summary>Replaces the posteriors before the statistics are taken. Null keeps them.</summary>
    public IAssignment? Assignment { get; set; }

    /// <summary>The power to which weight x density is raised (deterministic annealing).</summary>
    /// <remarks>Below 1 the log-likelihood has no meaning.</remarks>
    public double InverseTemperature { get; set; } = 1;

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

        _chunkRows = ChunkRows(rows);
        int chunks = (rows.Count + _chunkRows - 1) / _chunkRows;
        int waveChunks =
            workers.Count == 1 ? 1 : Math.Min(chunks, workers.Count * Math.Max(1, WaveDoubles / _slotLength / workers.Count));
        waveChunks = Math.Min(waveChunks, (Array.MaxLength / _slotLength) - 1);

        // A wave is the chunks that run in parallel. Slot 0 holds the total, and each chunk of a wave has a later slot.
        _slots = workers.Buffer((waveChunks + 1) * _slotLength);
        Span<double> sums = Slot(0);
        sums.Clear();
        for (int first = 0; first < chunks; first += waveChunks)
        {
            int inWave = Math.Min(waveChunks, chunks - first);
            _position = Totals.Rows + ((long)first * _chunkRows);
            _wave = rows.Take(first * _chunkRows, (int)Math.Min((long)inWave * _chunkRows, rows.Count));
            workers.ForEach(inWave, _sumChunk);
            for (int chunk = 1; chunk <= inWave; chunk++)
            {
                TensorPrimitives.Add(sums, Slot(chunk), sums);
            }
        }

        for (int k = 0; k < Model.Count; k++)
        {
            double mass = Masses(sums)[k];
            if (mass > 0)
            {
                Model.Summarize(k, Sums(sums, k), mass, _summary);
                Totals.Add(k, mass, _summary);
            }
        }

        Totals.LogLikelihood += LogLikelihood(sums);
        Totals.NoiseMass += NoiseMass(sums);
        Totals.Rows += rows.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumChunk(int chunk, Workers worker)
    {
        RowRange rows = _wave.Take(chunk * _chunkRows, _chunkRows);
        Span<double> slot = Slot(chunk + 1);
        slot.Clear();
        Tile tile = worker.Tile;
        int capacity = Tile.Capacity(Model.Width);
        for (int first = 0; first < rows.Count; first += capacity)
        {
            Model.ComputePosteriors(tile, rows.Take(first, capacity), InverseTemperature);
            LogLikelihood(slot) += Kernel.Native.Dot(tile.Weights, tile.LogDensities);
            Assignment?.Assign(tile, _position + (chunk * _chunkRows) + first);
            NoiseMass(slot) += Model.HasNoise && Assignment is not { IsStart: true } ? Model.SetNoiseAside(tile) : 0;
            for (int k = 0; k < Model.Count; k++)
            {
                int nextTile = first + capacity;
                rows.Prefetch(nextTile + (capacity * k / Model.Count), nextTile + (capacity * (k + 1) / Model.Count));
                Masses(slot)[k] += Model.Accumulate(k, tile, Sums(slot, k));
            }
        }
    }

    private int ChunkRows(RowRange rows)
    {
        double least = Math.Max(LeastChunkCost, CostOfAddingOneSum * _slotLength) / Model.CostPerRow;

        // The sums of a large vocabulary take long to clear and add, so with rows to spare its chunks grow tenfold.
        double most = Math.Max(MostChunkRows, 10 * CostOfAddingOneSum * _slotLength / Model.CostPerRow);
        double wanted = Math.Max(least, Math.Min(rows.Count / (double)PreferredChunks, most));
        return Kernel.RoundUp((int)Math.Ceiling(Math.Min(wanted, rows.Count)), Tile.Capacity(Model.Width));
    }

    // A slot holds each component's sums, then each component's mass, then the log-likelihood, and last the noise mass.
    private Span<double> Slot(int index) => _slots.AsSpan(index * _slotLength, _slotLength);

    private Span<double> Sums(Span<double> slot, int component) => slot.Slice(component * Model.SumLength, Model.SumLength);

    private Span<double> Masses(Span<double> slot) => slot.Slice(Model.Count * Model.SumLength, Model.Count);

    private ref double LogLikelihood(Span<double> slot) => ref slot[Model.Count * (Model.SumLength + 1)];

    private static ref double NoiseMass(Span<double> slot) => ref slot[^1];
}
