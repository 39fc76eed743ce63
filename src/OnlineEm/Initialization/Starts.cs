using OnlineEm.Algorithms;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Makes the starts that a race begins with.</summary>
internal static class Starts
{
    private const int KMeansIterations = 4;

    // Whitening costs as much as a full covariance does.
    private const int MostWhitenedColumns = 128;

    /// <summary>The start with the given number. The number decides its kind, unless the user named one.</summary>
    public static Candidate Create(TrainingRun run, int number, RowRange rows, Random random, Workers workers) =>
        new Partition(Divide(run, number, rows, random)).Fit(run.NewComponents(), rows, workers);

    /// <summary>The user's own model, with the statistics that it gives the rows.</summary>
    public static Candidate From(Mixture initial, TrainingRun run, RowRange rows)
    {
        Families.Components model = run.NewComponents();
        Guard.Length(initial.Components.Parameters.Length, model.Parameters.Length, "build it with the trainer's own settings", "InitialMixture");
        model.Load(initial.Components.Weights, initial.Components.Parameters);
        var step = new EStep(model);
        step.Run(rows, run.Workers);
        return new Candidate(step, step.Totals.Clone());
    }

    private static int[] Divide(TrainingRun run, int number, RowRange rows, Random random)
    {
        StartMethod method = run.Options.Start;
        char kind = method switch
        {
            StartMethod.KMeansPlusPlus => '1',
            StartMethod.RandomPartition => '3',
            StartMethod.RandomRows => '5',
            _ => ((long)Tune.Get("kinds", 123412)).ToString(System.Globalization.CultureInfo.InvariantCulture) is var s ? s[number % s.Length] : '1',
        };
        if (kind == '3')
        {
            return [.. Enumerable.Range(0, rows.Count).Select(_ => random.Next(run.Clusters))];
        }

        Points points = Points.From(rows, run.Scales, standardize: kind != '4');
        if (number % 7 != 6)
        {
            points.DropOutliers();
        }

        if (kind == '2' && points.Width <= MostWhitenedColumns)
        {
            points.Whiten();
        }

        var kmeans = new KMeans(points, run.Clusters);
        return (kind == '5' ? kmeans.SeedAtRandom(random) : kmeans.SeedApart(random).Improve((int)Tune.Get("lloyd", KMeansIterations))).Labels;
    }
}
