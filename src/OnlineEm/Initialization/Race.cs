using OnlineEm.Algorithms;
using OnlineEm.Families;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Finds a good start: several run side by side on the sample, and the worse half drops out after each round.</summary>
internal static class Race
{
    /// <summary>The fewest rows whose statistics give steady parameters.</summary>
    public static double SteadyRows(Components model) => Tune.Get("steady", 10) * model.Count * model.LeastObservations;

    public static int BatchSize(Components model) => (int)Math.Max(Tune.Get("minbatch", 1000), SteadyRows(model));

    /// <summary>Whether the rows are so few that mini-batches would save nothing.</summary>
    public static bool IsSmall(Components model, int rows) => rows <= 3L * BatchSize(model);

    public static Candidate Run(TrainingRun run)
    {
        Components blank = run.NewComponents();
        RowRange all = run.Data.Sample.All;
        bool small = IsSmall(blank, all.Count);
        int batchSize = small ? all.Count : BatchSize(blank);
        RowRange StartRows() => small || run.Options.Start == StartMethod.RandomPartition ? all : run.Shuffle.DealCopy(batchSize);
        if (run.Options.InitialMixture is { } initial)
        {
            return Starts.From(initial, run, StartRows());
        }

        int count = run.Options.NumberOfStarts ?? (run.Options.Start != StartMethod.Automatic || run.Clusters == 1 ? 1
            : (int)Math.Clamp(Tune.Get("budget", 2e7) / (batchSize * blank.CostPerRow), Tune.Get("least", 6), Tune.Get("moststarts", 24)));
        var plans = Enumerable.Range(0, count).Select(_ => (Rows: StartRows(), Seed: run.Random.Next())).ToArray();
        var field = new Candidate[count];
        run.Workers.ForEach(count, (i, workers) => field[i] = Starts.Create(run, i, plans[i].Rows, Draw.Generator(plans[i].Seed), workers));
        for (int steps = (int)Tune.Get("steps", 12); field.Length > 1; steps = (int)(steps * Tune.Get("stepgrow", 1)))
        {
            RowRange[] batches = small ? [] : [.. Enumerable.Range(0, steps).Select(_ => run.Shuffle.DealCopy(batchSize))];
            run.Workers.ForEach(field.Length, (i, workers) =>
            {
                if (small)
                {
                    field[i].Climb(all, field.Length == 2 ? 10 * steps : steps, workers);
                }

                foreach (RowRange batch in batches)
                {
                    field[i].Learn(batch, Tune.Get("step", 0.8), workers);
                }
            });
            field = [.. field.OrderBy(candidate => candidate.Flaws).ThenByDescending(candidate => candidate.Merit).Take(Survivors(field.Length))];
        }

        return field[0];
    }

    // An even number keeps two threads busy.
    private static int Survivors(int count) => count <= 2 ? 1 : Math.Max(2, count / 4 * 2);
}
