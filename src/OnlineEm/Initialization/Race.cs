using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Chooses a start by successive halving: all take a short run on the sample, and the worse half drops out.</summary>
/// <remarks>Its constants were tuned on MNIST, a dozen public tables and generated mixtures; see docs/algorithms.md.</remarks>
internal sealed class Race
{
    private const int LeastBatchRows = 1000;
    private const int LeastRowsPerComponent = 100;
    private const int StableObservationsFactor = 8;
    private const int LeastStarts = 4;
    private const int MostStarts = 16;
    private const int StepsPerRound = 10;

    // Large steps move fast, and their noise helps a start to escape poor local optima.
    private const double StepSize = 0.8;

    // The budget in multiply-adds for one step of all the starts together. LeastStarts takes precedence.
    private const double CostPerStep = 2e7;

    // A few hundred rows have many optima, and twice the starts then cost under a millisecond.
    private const double TrivialCostPerStep = 3e6;

    // The shares of what is left of the budget that the starts' first round may take, and the last round of any race.
    private const double ShareOfStarts = 0.4;
    private const double ShareOfFinal = 0.05;

    // A start holds about six arrays of the model's size, and this keeps all of them within 1 GB.
    private const double MostNumbers = 2e7;

    private readonly TrainingRun _run;
    private readonly int _clusters, _batchSize, _numbers, _leastStarts;
    private readonly double _costPerStep;

    // The share of the components that a row meets, which is under 1 if passes are truncated.
    private readonly double _share;
    private readonly SearchBudget _budget;

    public Race(TrainingRun run, SearchBudget? budget = null)
    {
        MixtureModel blank = run.NewModel();
        (_run, _clusters, _numbers) = (run, blank.Count, blank.Length - blank.Count);
        IsSmall = run.Data.Sample.Count <= 3L * BatchSize(blank);
        _batchSize = IsSmall ? run.Data.Sample.Count : BatchSize(blank);
        _leastStarts = blank.Only<IPartitioner>() is { IsReliable: true } ? 2 : LeastStarts;
        (_costPerStep, _budget) = (_batchSize * blank.CostPerRow, budget ?? new(blank, run.Data.Sample.Count));
        _share = IsSmall ? Neighbourhoods.IfFaster(blank, _batchSize)?.Share ?? 1 : 1;
    }

    /// <summary>Whether the rows are so few that mini-batches would save nothing.</summary>
    public bool IsSmall { get; }

    /// <summary>Whether the search may take another round.</summary>
    public bool HasBudget => _budget.Left > 0;

    /// <summary>Whether repeating the search would still cost only seconds.</summary>
    public bool IsCheap => _budget.IsCheap && _share == 1;

    /// <summary>The fewest rows that give stable estimates. Large steps on fewer ruin the covariances.</summary>
    public static double RowsForStableEstimates(MixtureModel model) =>
        StableObservationsFactor * model.Count * model.MinimumObservations;

    /// <summary>Enough rows for stable estimates, and for the E-step to cost more than the M-step.</summary>
    public static int BatchSize(MixtureModel model)
    {
        double stable = Math.Max(RowsForStableEstimates(model), LeastRowsPerComponent * model.Count);
        return (int)Math.Clamp(Math.Max(stable, model.MaximizeCost / model.CostPerRow), LeastBatchRows, 1 << 26);
    }

    /// <summary>The start that the run's options ask for.</summary>
    public Candidate Start()
    {
        FitOptions options = _run.Options;
        if (options.InitialMixture is { } initial)
        {
            return Starts.From(initial.Model, _run, NextRows());
        }

        int count = options.NumberOfStarts ?? (options.Start != StartMethod.Automatic || _clusters == 1 ? 1 : AffordableStarts());
        RowRange RowsOfStart() => options.Start == StartMethod.RandomPartition ? _run.Data.Sample.All : NextRows();
        var plans = Enumerable.Range(0, count).Select(_ => (Rows: RowsOfStart(), Seed: _run.Random.Next())).ToArray();
        var candidates = new Candidate[count];
        _run.Workers.ForEach(count, (i, workers) => candidates[i] = Starts.Create(
            _run.NewModel(), Starts.KindOf(options.Start, i), plans[i].Rows, Draw.Generator(plans[i].Seed), workers));
        _budget.Spend(Enumerable.Range(0, count).Sum(CostOfStart));
        foreach (Candidate one in _share < 1 ? candidates : [])
        {
            one.Neighbourhoods = Neighbourhoods.IfFaster(one.Model, _batchSize);
        }

        return Winner(candidates, StepsPerRound);
    }

    /// <summary>Runs the candidates on the same rows until one is left. A tie goes to the earlier.</summary>
    public Candidate Winner(Candidate[] candidates, int steps)
    {
        while (candidates.Length > 1)
        {
            RunRound(candidates, steps);

            // An even number of survivors keeps two threads busy.
            int survivors = candidates.Length == 2 ? 1 : Math.Max(2, candidates.Length / 4 * 2);
            var ranked = candidates.OrderBy(one => one.DegenerateComponents).ThenByDescending(one => one.PredictiveLogLikelihood);
            candidates = [.. ranked.Take(survivors)];
        }

        return candidates[0];
    }

    /// <summary>Gives a start that had no rivals the short run that a winner has had.</summary>
    public void WarmUp(Candidate lone)
    {
        if (lone.Steps == 0 && _run.Options is { InitialMixture: null, NumberOfStarts: null, Start: StartMethod.Automatic })
        {
            RunRound([lone], StepsPerRound);
        }
    }

    /// <summary>Looks for split-and-merge moves on so many batches of rows.</summary>
    public List<Move> FindMoves(Candidate best, int batches)
    {
        RowRange rows = NextRows(batches);
        _budget.Spend(_budget.CostOfMoves(rows.Count));
        return new MoveFinder(best, rows, _run.Workers).Find(_run.Random, _run.Workers);
    }

    /// <summary>The given number of batches of random rows. Later draws do not overwrite them.</summary>
    private RowRange NextRows(int batches = 1) => IsSmall ? _run.Data.Sample.All : _run.Shuffle.DealCopy(batches * _batchSize);

    private int AffordableStarts()
    {
        double usual = Math.Clamp(CostPerStep / _costPerStep, _leastStarts, MostStarts);
        double cheap = Math.Min(TrivialCostPerStep / _costPerStep, 2 * MostStarts);
        double most = Math.Min(Math.Max(usual, cheap), MostNumbers / _numbers), left = ShareOfStarts * _budget.Left;
        int count = 0;
        while (count + 1 <= most && (left -= CostOfStart(count) + (StepsPerRound * _budget.CostOfStep(_batchSize, _share))) >= 0)
        {
            count++;
        }

        return Math.Max(1, count);
    }

    private double CostOfStart(int number) =>
        _budget.CostOfStart(_batchSize, Starts.RunsOfKMeans(Starts.KindOf(_run.Options.Start, number)));

    private void RunRound(Candidate[] candidates, int steps)
    {
        double cost = _budget.CostOfStep(_batchSize, _share);
        int before = candidates.Sum(one => one.Steps);
        if (IsSmall)
        {
            // The last two may be close, so they get the passes to converge if that is cheap.
            int passes =
                (int)Math.Clamp(candidates.Length == 2 ? ShareOfFinal * _budget.Left / (2 * cost) : 0, steps, 10 * steps);
            RowRange rows = _run.Data.Sample.All;
            _run.Workers.ForEach(candidates.Length, (i, workers) => candidates[i].RunBatchEm(rows, passes, workers));
        }
        else
        {
            RowRange[] batches = [.. Enumerable.Range(0, steps).Select(_ => NextRows())];
            _run.Workers.ForEach(candidates.Length, (i, workers) => candidates[i].Learn(batches, StepSize, workers));
        }

        _budget.Spend((candidates.Sum(one => one.Steps) - before) * cost);
    }
}
