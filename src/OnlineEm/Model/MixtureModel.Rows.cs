using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

// What a model does with rows: it scores, accumulates and draws them.
internal sealed partial class MixtureModel
{
    private INoisy[] Noise => field ??= Array.ConvertAll(Blocks, one => NoiseDensity.Of(one.Block, Family.NoiseBreadth));

    private ISingleScores? SingleScores => HasNoise || Encoder is not null ? null : _onlyBlock as ISingleScores;

    /// <summary>Loads at most <see cref="TileRows"/> rows, and fills in their posteriors and log-densities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ComputePosteriors(Tile tile, RowRange rows, Shortcuts shortcuts = default)
    {
        Interruption.Check();
        int capacity = Math.Max(Tile.Capacity(Width), Kernel.RoundUp(rows.Count, SingleKernel.Strip));
        RowRange? labelled = HasClasses && rows.Block.IsLabelled ? rows : null;
        if (shortcuts.UsesSingles && labelled is null && SingleScores is { } block)
        {
            tile.Load(rows, Count, capacity = Kernel.RoundUp(rows.Count, SingleKernel.Strip), shortcuts);
            if (tile.UsesSingles && block.TryScoreSingles(tile, _mixing.Logs, out double origin)
                && tile.Singles.TryNormalize(origin))
            {
                return;
            }

            shortcuts = shortcuts with { UsesSingles = false };
        }

        rows = Encoder is null ? rows : Encode(rows, tile.EmptyRows(Encoder.Width), tile.LogJacobians);
        for (int b = 0; b < Blocks.Length; b++)
        {
            Tile own = tile.OfBlock(b);
            own.Load(Blocks[b].ColumnsOf(rows), Count, capacity, shortcuts);
            Blocks[b].Block.Score(own, b == 0 ? _mixing.Logs : _zeros);
            foreach (int k in b > 0 ? tile.Components : [])
            {
                TensorPrimitives.Add(tile.Scores[k], own.Scores[k], tile.Scores[k]);
            }
        }

        if (labelled is { } given)
        {
            ApplyLabels(given, tile.Scores);
        }

        TileKernel<double>.Native.Posteriors(tile.Scores, tile.Components, tile.LogDensities);
        if (HasNoise)
        {
            AddNoise(tile);
        }

        if (Encoder is not null)
        {
            TensorPrimitives.Add(tile.LogDensities[..rows.Count], tile.LogJacobians[..rows.Count], tile.LogDensities);
        }
    }

    /// <summary>The rows that suit a tile in which they meet so many components. Its scores then stay in cache.</summary>
    public int TileRows(int components, bool usesSingles)
    {
        const int MostScores = 96 << 10, MostSingleColumns = 256;
        int most =
            usesSingles && SingleScores is not null && Width <= MostSingleColumns ? Tile.MaximumRows : Tile.Capacity(Width);
        return Math.Clamp(MostScores / components / SingleKernel.Strip * SingleKernel.Strip, SingleKernel.Strip, most);
    }

    /// <summary>
    /// Readies the blocks for <see cref="Shortcuts.UsesSingles"/>, and returns whether that would gain anything.
    /// </summary>
    public bool PrepareSingles(Workers workers)
    {
        bool gains = false;
        foreach (PlacedBlock one in Blocks)
        {
            gains |= (one.Block as ISinglePrecision)?.PrepareSingles(workers) == true;
        }

        SingleScores?.PreparePeaks(_mixing.Logs);
        return gains;
    }

    /// <summary>The rows as the blocks see them.</summary>
    public RowRange Encode(RowRange rows) => Encoder is null ? rows : Encode(rows, new(Encoder.Width), new double[rows.Count]);

    /// <summary>Takes the noise component's share out of the weights of the tile's rows, before they are accumulated.</summary>
    /// <returns>The weight taken.</returns>
    public double SetNoiseAside(Tile tile)
    {
        double mass = Kernel.Native.Dot(tile.Weights[..tile.Count], tile.NoiseShares[..tile.Count]);
        for (int b = 0; b < Blocks.Length; b++)
        {
            tile.OfBlock(b).Discount(tile.NoiseShares);
        }

        return mass;
    }

    /// <summary>Writes log(weight x density) of one row under each component.</summary>
    /// <returns>The same for the noise component, or minus infinity if there is none.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Score(Row row, Span<double> scores)
    {
        if (_onlyBlock is null || HasNoise || Encoder is not null || !(row.IsDense || Support.IsSparse))
        {
            return ScoreByBlocks(row, scores);
        }

        _onlyBlock.Score(row, _mixing.Logs, scores);
        return double.NegativeInfinity;
    }

    /// <summary>Adds the rows that <see cref="ComputePosteriors"/> left in the tile to a component's sums.</summary>
    /// <returns>The mass added.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Accumulate(int component, Tile tile, Span<double> sums)
    {
        for (int b = 1; b < Blocks.Length; b++)
        {
            Blocks[b].Block.Accumulate(component, tile.OfBlock(b), sums[Blocks[b].Sums]);
        }

        return Blocks[0].Block.Accumulate(component, tile, sums[Blocks[0].Sums]);
    }

    /// <summary>Turns a component's sums into statistics per unit of mass.</summary>
    public void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics)
    {
        foreach (PlacedBlock one in Blocks)
        {
            one.Block.Summarize(component, sums[one.Sums], mass, statistics[one.Statistics]);
        }
    }

    public void Sample(int component, Random random, Span<double> row)
    {
        using var encoded = new Rented<double>(Encoder?.Width ?? 0);
        Span<double> cells = Encoder is null ? row : encoded.Span;
        foreach (PlacedBlock one in Blocks)
        {
            one.Block.Sample(component, random, cells[one.Columns]);
        }

        Encoder?.Decode(cells, row);
    }

    /// <summary>Fills a row's gaps, given each component's posterior. Means are those of the encoded columns.</summary>
    public void Impute(Span<double> row, ReadOnlySpan<double> posteriors)
    {
        using var work = new Rented<double>(Encoder is null ? 0 : Encoder.Width + Width);
        Span<double> cells = Encoder is null ? row : work.Span[..Encoder.Width];
        Encoder?.Encode(row, cells);
        foreach (PlacedBlock one in Blocks)
        {
            (one.Block as IImputer)?.Impute(cells[one.Columns], posteriors);
        }

        if (Encoder is not null)
        {
            Span<double> decoded = work.Span[Encoder.Width..];
            Encoder.Decode(cells, decoded);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = double.IsNaN(row[j]) ? decoded[j] : row[j];
            }
        }
    }

    private double ScoreByBlocks(Row row, Span<double> scores)
    {
        using var work = new Rented<double>((2 * Width) + Count);
        Span<double> dense = work.Span[..Width], cells = Encoder is null ? dense : work.Span.Slice(Width, Encoder.Width);
        Span<double> before = work.Span[(2 * Width)..];
        row.CopyTo(dense);
        double logJacobian = Encoder?.Encode(dense, cells) ?? 0;
        TensorPrimitives.Add(_mixing.Logs, logJacobian + Math.Log(1 - NoiseWeight), scores);
        foreach (PlacedBlock one in Blocks)
        {
            scores.CopyTo(before);
            one.Block.Score(new Row(cells[one.Columns]), before, scores);
        }

        double logNoise = HasNoise ? Math.Log(NoiseWeight) + logJacobian : double.NegativeInfinity;
        for (int b = 0; b < Blocks.Length && HasNoise; b++)
        {
            logNoise += Noise[b].LogNoiseDensity(cells[Blocks[b].Columns]);
        }

        return logNoise;
    }

    private RowRange Encode(RowRange rows, RowBlock encoded, Span<double> logJacobians)
    {
        using var cells = new Rented<double>(encoded.Width);
        for (int i = 0; i < rows.Count; i++)
        {
            logJacobians[i] = Encoder!.Encode(rows[i].Values, cells.Span);
            encoded.Add(new Row(cells.Span), rows.WeightAt(i));
        }

        return encoded.All;
    }

    // The posteriors stay those given that the row is not noise.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNoise(Tile tile)
    {
        Span<double> logDensities = tile.LogDensities, shares = tile.NoiseShares[..tile.Count];
        shares.Fill(Math.Log(NoiseWeight));
        for (int b = 0; b < Blocks.Length; b++)
        {
            Noise[b].AddLogNoiseDensities(tile.OfBlock(b), shares);
        }

        double logRest = Math.Log(1 - NoiseWeight);
        for (int i = 0; i < shares.Length; i++)
        {
            double noise = shares[i];
            logDensities[i] = NoiseDensity.LogSum(logRest + logDensities[i], noise);
            shares[i] = Math.Exp(noise - logDensities[i]);
        }
    }
}
