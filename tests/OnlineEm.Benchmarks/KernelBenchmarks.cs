using BenchmarkDotNet.Attributes;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Benchmarks;

/// <summary>The steps of one tile (192 rows, or 96 at width 100) under ten components, and the M-step's factorisations.</summary>
[MemoryDiagnoser]
public class KernelBenchmarks
{
    private readonly Tile _tile = new();
    private MixtureModel _model = null!;
    private RowRange _rows;
    private double[] _sums = [];

    [Params(4, 20, 100)]
    public int Width { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        GaussianMixture mixture = Workload.RandomMixture(10, Width, 0.5, new Random(1));
        var block = new RowBlock(Width);
        Array.ForEach([.. mixture.Sample(Tile.Capacity(Width), new Random(2)).Chunk(Width)], row => block.Add(new Row(row), 1));
        (_model, _rows, _sums) = (mixture.Model, block.All, new double[mixture.Model.SumLength]);
        _model.ComputePosteriors(_tile, _rows);
    }

    [Benchmark]
    public void Posteriors() => _model.ComputePosteriors(_tile, _rows);

    [Benchmark]
    public void Statistics()
    {
        for (int k = 0; k < _model.Count; k++)
        {
            _model.Accumulate(k, _tile, _sums);
        }
    }

    [Benchmark]
    public void Factorize() => _model.Refresh();
}
