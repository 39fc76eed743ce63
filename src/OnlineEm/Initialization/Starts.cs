using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Makes the starts that a race begins with.</summary>
internal static class Starts
{
    private const int KMeansIterations = 4;
    private const int Rescalings = 3;

    // Whitening costs as much as a full covariance does.
    private const int MostWhitenedColumns = 128;

    // Plain and rescaled k-means win most races, so they get half the places.
    private static readonly StartKind[] Rotation =
    [
        StartKind.KMeans, StartKind.WhitenedKMeans, StartKind.RescaledKMeans, StartKind.UntrimmedKMeans,
        StartKind.RandomPartition, StartKind.RescaledKMeans, StartKind.KMeans, StartKind.RandomRows,
    ];

    /// <summary>The kind of the start with the given number.</summary>
    public static StartKind KindOf(StartMethod method, int number) => method switch
    {
        StartMethod.KMeansPlusPlus => StartKind.KMeans,
        StartMethod.RandomPartition => StartKind.RandomPartition,
        StartMethod.RandomRows => StartKind.RandomRows,
        _ => Rotation[number % Rotation.Length],
    };

    /// <summary>How often a kind of start runs k-means.</summary>
    public static int RunsOfKMeans(StartKind kind) => kind == StartKind.RescaledKMeans ? 1 + Rescalings : 1;

    /// <summary>Divides the rows among the model's components, and fits each to its part.</summary>
    public static Candidate Create(MixtureModel model, StartKind kind, RowRange rows, Random random, Workers workers) =>
        new Partition(Divide(model, kind, rows, random, workers)).Fit(model, rows, workers);

    /// <summary>Gives each row one of the model's components, or -1 if it is left out.</summary>
    public static int[] Divide(MixtureModel model, StartKind kind, RowRange rows, Random random, Workers? workers = null) =>
        kind == StartKind.RandomPartition
            ? [.. Enumerable.Range(0, rows.Count).Select(_ => random.Next(model.Count))]
            : model.Only<IPartitioner>()?.Divide(rows, kind, random)
                ?? Divide(Embed(model, kind, model.Encode(rows), random), model.Count, kind, random, workers);

    /// <summary>The user's own model, with the statistics that it gives the rows.</summary>
    public static Candidate From(MixtureModel initial, TrainingRun run, RowRange rows)
    {
        // Categorical parameters are indexed by the initial model's levels, so those are kept whatever the new rows hold.
        ColumnScales scales = initial.Scales.Details is [] || initial.Family.With(Setting.Regularized, 0) is not null
            ? run.Scales
            : run.Scales with { Details = initial.Scales.Details };
        MixtureModel model = run.Family.CreateModel(scales, run.Clusters);
        bool differsInPrior = initial.Only<IVariational>() is null != model.Only<IVariational>() is null;
        if (differsInPrior ? initial.Layout.Length != model.Layout.Length : initial.Length != model.Length)
        {
            throw MixtureError.Option(
                "InitialMixture has other settings than the trainer, such as its covariance shape. Make them equal.");
        }

        var reopened = Enumerable.Range(0, model.Width).Where(j => initial.Scales.IsConstant(j) && !model.Scales.IsConstant(j));
        Rescaling.Reopen(model.Adopt(initial), initial.Scales, model.NewStatistics(), reopened);
        var step = new EStep(model);
        step.Run(rows, run.Workers);
        return new Candidate(step, step.Totals.Clone());
    }

    /// <summary>Encoded rows as points for k-means.</summary>
    public static Points Embed(MixtureModel model, StartKind kind, RowRange rows, Random random) =>
        Points.Join(Array.ConvertAll(model.Blocks, one =>
            (one.Block as IEmbedding)?.Embed(one.ColumnsOf(rows), kind, random)
            ?? Points.From(one.ColumnsOf(rows), one.Block.Scales, standardize: true)));

    /// <summary>Gives each point one of the clusters, or -1 if it is left out.</summary>
    private static int[] Divide(Points points, int clusters, StartKind kind, Random random, Workers? workers)
    {
        if (kind is StartKind.KMeans or StartKind.WhitenedKMeans or StartKind.RescaledKMeans)
        {
            points.DropOutliers();
        }

        if (kind == StartKind.WhitenedKMeans && points.Width <= MostWhitenedColumns)
        {
            points.Whiten();
        }

        var kmeans = new KMeans(points, clusters, workers);
        for (int round = 0; round < Rescalings && kind == StartKind.RescaledKMeans; round++)
        {
            points.RescaleByWithinVariance(kmeans.SeedPlusPlus(random).Improve(KMeansIterations).Labels, clusters);
        }

        bool isRandom = kind == StartKind.RandomRows;
        return (isRandom ? kmeans.SeedAtRandom(random) : kmeans.SeedPlusPlus(random).Improve(KMeansIterations)).Labels;
    }
}
