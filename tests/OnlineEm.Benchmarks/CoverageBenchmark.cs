using OnlineEm.Rows;

namespace OnlineEm.Benchmarks;

/// <summary>How often the bootstrap's 95% intervals hold the parameters that the rows were drawn from.</summary>
internal static class CoverageBenchmark
{
    private const int DataSets = 200;
    private const int Rows = 1000;

    public static void Run()
    {
        Console.WriteLine(
            $"\n| Design | Parameters | Coverage over {DataSets} data sets | Lowest | Highest |\n|---|---|---|---|---|");
        Measure(new GaussianMixture(
            [0.65, 0.35], [[0, 0], [3, 2]], [new[,] { { 1, 0.3 }, { 0.3, 1 } }, new[,] { { 1.5, 0 }, { 0, 0.5 } }]));
        Measure(new PoissonMixture([0.65, 0.35], [[2, 7], [8, 3]]));
        Measure(new GammaMixture([0.65, 0.35], [[3], [20]], [[1], [0.6]]));
    }

    private static void Measure(Mixture truth)
    {
        // A fit orders its clusters by falling weight, as these designs are.
        double[] Figures(Mixture model) =>
        [
            model.Weights[0],
            .. from k in Enumerable.Range(0, 2)
               from parameter in FamilyDescription.Of(truth.Family).Parameters
               from figure in parameter.Get(model, k)!.SelectMany((row, i) =>
                   parameter.Shape == ParameterShape.Matrix ? row[..i] : row)
               select figure,
        ];
        (double[] expected, int width) = (Figures(truth), truth.Dimension);
        bool[][] covered = [.. Enumerable.Range(0, DataSets).AsParallel().Select(seed =>
        {
            var options =
                new TrainingOptions { NumberOfClusters = 2, Seed = seed, NumberOfReplicates = 200, NumberOfThreads = 1 };
            Mixture fitted = SpanRows.Use(truth.Sample(Rows, new Random(seed)), width, [], open =>
                new TrainingJob(truth.Family, options).Fit(open, width));
            return expected.Select((value, at) =>
                fitted.Estimate(model => Figures(model)[at]) is var one && one.Lower <= value && value <= one.Upper).ToArray();
        })];
        double[] shares = [.. expected.Select((_, at) => covered.Average(one => one[at] ? 1 : 0))];
        Console.WriteLine(
            $"| {truth.Family.Id} | {shares.Length} | {shares.Average():P1} | {shares.Min():P1} | {shares.Max():P1} |");
    }
}
