namespace OnlineEm.Tests;

/// <summary>The settings that theories run over.</summary>
public static class Cross
{
    public static string[] AlgorithmNames =>
        ["default", "batch", "mini-batch", "row-by-row", "single-pass", "incremental", "sem", "saem", "truncated"];

    public static TheoryData<CovarianceShape> Shapes => [.. Enum.GetValues<CovarianceShape>()];

    public static TheoryData<string> Algorithms => [.. AlgorithmNames];

    public static TheoryData<CovarianceShape, string> ShapesAndAlgorithms =>
        Of(Enum.GetValues<CovarianceShape>(), AlgorithmNames);

    public static EmAlgorithm Algorithm(string name) =>
        name switch
        {
            "default" => null,
            "batch" => new BatchEm(),
            "mini-batch" => new MiniBatchEm { BatchSize = 200 },
            "row-by-row" => new RowByRowEm(),
            "single-pass" => new SinglePassEm(),
            "incremental" => new IncrementalEm(),
            "truncated" => new TruncatedEm(),
            "sem" => new StochasticEm(),
            "saem" => new SimulatedAnnealingEm(),
            _ => throw new ArgumentException(name),
        };

    public static TheoryData<TFirst, TSecond> Of<TFirst, TSecond>(TFirst[] first, TSecond[] second)
    {
        var data = new TheoryData<TFirst, TSecond>();
        Array.ForEach(first, one => Array.ForEach(second, other => data.Add(one, other)));
        return data;
    }
}
