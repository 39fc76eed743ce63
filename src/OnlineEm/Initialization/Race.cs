using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Finds a good start: several run side by side on the sample, and the worse half drops out after each round.</summary>
/// <remarks>Its constants were tuned on MNIST, a dozen public tables and generated mixtures; see docs/algorithms.md.</remarks>
internal sealed class Race
{
    private const int LeastBatchRows = 1000;
    private const int LeastRowsPerComponent = 100;
    private const int SteadyRowsPerLeast = 8;
    private const int LeastStarts = 4;
    private const int MostStarts = 16;
    private const int StepsPerRound = 10;

    // Large steps move fast, and their noise shakes a start out of poor optima.
    private const double StepSize = 0.8;

    // The multiply-adds that one step of all the starts together may cost, unless that leaves fewer than the least.
    private const double CostPerStep = 2e7;

    // A few hundred rows have many optima, and twice the starts then cost under a millisecond.
    private const double TrivialCostPerStep = 3e6;

    // A start holds about six arrays of the model's size, and this keeps all of them within 1 GB.
    private const double MostNumbers = 2e7;

    private readonly TrainingRun _run;
    private readonly int _clusters;
    private readonly int _batchSize;
    private readonly double _costPerStep;
    private readonly int _numbers;

    public Race(TrainingRun run)
    {
        MixtureModel blank = run.NewModel();
        (_run, _clusters, _numbers) = (run, blank.Count, blank.Length - blank.Count);
        IsSmall = run.Data.Sample.Count <= 3L * BatchSize(blank);
        _batchSize = IsSmall ? run.Data.Sample.Count : BatchSize(blank);
        _costPerStep = _batchSize * blank.CostPerRow;
    }

    /// <summary>Whether the rows are so few that mini-batches would save nothing.</summary>
    public bool IsSmall { get; }

    /// <summary>The fewest rows whose statistics give steady parameters. Large steps on fewer ruin the covariances.</summary>
    public static double SteadyRows(MixtureModel model) => SteadyRowsPerLeast * model.Count * model.MinimumObservations;

    /// <summary>Enough rows for steady parameters, and for the E-step to outweigh the M-step.</summary>
    public static int BatchSize(MixtureModel model) =>
        (int)
            Math.Clamp(
                Math.Max(Math.Max(SteadyRows(model), LeastRowsPerComponent * model.Count), model.MaximizeCost / model.CostPerRow),
                LeastBatchRows,
                1 << 26
            );

    /// <summary>The start that the run's options ask for.</summary>
    public Candidate Start()
    {
        FitOptions options = _run.Options;
        if (options.InitialMixture is { } initial)
        {
            return Starts.From(initial.Model, _run, NextRows());
        }

        int count = options.NumberOfStarts ?? (options.Start != StartMethod.Automatic || _clusters == 1 ? 1 : AffordableStarts());
        var plans = Enumerable
            .Range(0, count)
            .Select(_ =>
                (Rows: options.Start == StartMethod.RandomPartition ? _run.Data.Sample.All : NextRows(), Seed: _run.Random.Next())
            )
            .ToArray();
        var field = new Candidate[count];
        _run.Workers.ForEach(count, (i, workers) =>
            field[i] = Starts.Create(
                _run.NewModel(),
                Starts.KindOf(options.Start, i),
                plans[i].Rows,
                Draw.Generator(plans[i].Seed),
                workers
            )
        );
        return Winner(field, StepsPerRound);
    }

    /// <summary>Runs the candidates on the same rows until one is left. A tie goes to the earlier.</summary>
    public Candidate Winner(Candidate[] field, int steps)
    {
        while (field.Length > 1)
        {
            RunRound(field, steps);

            // An even number of survivors keeps two threads busy.
            int survivors = field.Length == 2 ? 1 : Math.Max(2, field.Length / 4 * 2);
            field =
            [
                .. field.OrderBy(candidate => candidate.Flaws).ThenByDescending(candidate => candidate.Merit).Take(survivors),
            ];
        }

        return field[0];
    }

    /// <summary>Random rows, as many as the given number of batches, which stay valid.</summary>
    public RowRange NextRows(int batches = 1) => IsSmall ? _run.Data.Sample.All : _run.Shuffle.DealCopy(batches * _batchSize);

    private int AffordableStarts()
    {
        double usual = Math.Clamp(CostPerStep / _costPerStep, LeastStarts, MostStarts);
        double cheap = Math.Min(TrivialCostPerStep / _costPerStep, 2 * MostStarts);
        return (int)Math.Max(1, Math.Min(Math.Max(usual, cheap), MostNumbers / _numbers));
    }

    private void RunRound(Candidate[] field, int steps)
    {
        if (IsSmall)
        {
            // The last two may be close, so they get the passes to converge.
            int passes = field.Length == 2 ? 10 * steps : steps;
            _run.Workers.ForEach(field.Length, (i, workers) => field[i].Climb(_run.Data.Sample.All, passes, workers));
            return;
        }

        RowRange[] batches = [.. Enumerable.Range(0, steps).Select(_ => NextRows())];
        _run.Workers.ForEach(field.Length, (i, workers) => field[i].Learn(batches, StepSize, workers));
    }
}
