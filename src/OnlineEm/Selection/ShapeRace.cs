using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>
/// A search over several covariance shapes that shares work among them. A few pilot shapes find starts for each number of
/// clusters, and the other shapes start from those. All then run in rounds, and a model stops once it cannot catch the leader.
/// Last, the clusters of the leader and of its close rivals are tried under other shapes, and with some split or merged.
/// </summary>
/// <remarks>Each round's work is fixed before it begins, so the result does not depend on the number of threads.</remarks>
internal sealed class ShapeRace
{
    // With fewer rows the optima are many and a full fit is cheap, so each model gets its own.
    private const int LeastRows = 1000;

    private const int RowsToDivide = 1000;
    private const int RowsToDividePerCluster = 100;
    private const int RowsToSplit = 6000;
    private const int FirstPasses = 3;
    private const int PassesPerRound = 4;
    private const int MostRounds = 100;
    private const int MostImprovements = 6;
    private const int ShapesImproved = 3;
    private const int MovesTried = 2;

    // In units of the criterion, about what the local optima of one model differ by.
    private const double NearLeader = 40;

    private static readonly CovarianceShape?[] PilotShapes =
        [CovarianceShape.Full, CovarianceShape.Tied, CovarianceShape.Diagonal];

    private static readonly StartKind[] Kinds =
        [StartKind.KMeans, StartKind.WhitenedKMeans, StartKind.RescaledKMeans, StartKind.UntrimmedKMeans];

    private readonly FitOptions[] _jobs;
    private readonly Criteria _criteria;
    private readonly LocalRowSource _sample;
    private readonly Workers _workers;
    private readonly TrainingRun _run;
    private readonly Runner[] _runners;
    private readonly int _counts;

    /// <summary>The jobs are [shapes, consecutive numbers of clusters].</summary>
    public ShapeRace(FitOptions[] jobs, Criteria criteria, LocalRowSource sample, Workers workers)
    {
        (_jobs, _criteria, _sample, _workers) = (jobs, criteria, sample, workers);
        (_run, _runners) = (new TrainingRun(jobs[0], sample), new Runner[jobs.Length]);
        _counts = jobs.Count(job => job.Family == jobs[0].Family);
    }

    private RowRange Rows => _sample.Sample.All;

    private Runner Leader => _runners.MinBy(one => one.Rank)!;

    /// <summary>Whether there are shapes to share work among, and the options leave the starts to the library.</summary>
    public static bool Suits(FitOptions[] jobs, RowSource sample) =>
        jobs[0].Family != jobs[^1].Family && sample.Sample.Count >= LeastRows
        && jobs[0] is { NumberOfStarts: null, Start: StartMethod.Automatic, MinimumClusterWeight: 0 };

    public Contender[] Run()
    {
        StartAll();
        Compete();
        var examined = new HashSet<Runner>();
        while (examined.Count < MostImprovements && Promising().FirstOrDefault(examined.Add) is { } next)
        {
            TryNeighbours(next);
            Compete();
        }

        // A leader may yet turn degenerate as it converges, and then the next in line is finished too.
        Contender[] results = Array.ConvertAll(_runners, one => one.Contender);
        (bool, double)[] ranks = Array.ConvertAll(_runners, one => one.Rank);
        for (int[] close; (close = [.. Enumerable.Range(0, ranks.Length).Where(IsUnfinishedAndClose)]).Length > 0;)
        {
            _workers.ForEach(close.Length, (i, workers) =>
            {
                Contender done = results[close[i]] = SampleSearch.Finish([results[close[i]]], _sample, workers)[0];
                ranks[close[i]] = (Criteria.IsDegenerate(done), _criteria.Cost(done, workers));
            });
        }

        return results;

        bool IsUnfinishedAndClose(int i) => results[i].Fit is null && ranks.Min() is var (isDegenerate, cost)
            && ranks[i].CompareTo((isDegenerate, cost + Criteria.Decisive)) <= 0;
    }

    // The leader, and then the best model of each other number of clusters that a better local optimum could make the leader.
    private IEnumerable<Runner> Promising() => Leader is var leader
        ? _runners.OrderBy(one => one.Rank).DistinctBy(one => one.Job.NumberOfClusters)
            .TakeWhile(one => one.IsDegenerate == leader.IsDegenerate && one.Cost <= leader.Cost + NearLeader)
        : [];

    private void StartAll()
    {
        int[] shapes = [.. Enumerable.Range(0, _jobs.Length / _counts)];
        int[] pilots = [.. shapes.Where(shape => PilotShapes.Contains(_jobs[shape * _counts].Family.Shape)).DefaultIfEmpty(0)];
        int[] seeds = [.. pilots.Select(_ => _run.Random.Next())];
        int wanted = Math.Max(RowsToDivide, RowsToDividePerCluster * _jobs[^1].NumberOfClusters);
        RowRange divided = _run.Shuffle.DealCopy(Math.Min(Rows.Count, wanted));
        _workers.ForEach(pilots.Length, (p, workers) => StartPilot(pilots[p], divided, Draw.Generator(seeds[p]), workers));

        int[] others = [.. Enumerable.Range(0, _jobs.Length).Where(i => _runners[i] is null)];
        _workers.ForEach(others.Length, (i, workers) =>
        {
            FitOptions job = _jobs[others[i]];
            Runner[] donors = [.. pilots.Select(pilot => _runners[(pilot * _counts) + (others[i] % _counts)])];
            int length = NewModel(job).Length;
            donors = Array.FindAll(donors, donor => donor.Run.Model.Length == length) is [_, ..] alike ? alike : donors;
            _runners[others[i]] = BestOf(donors.Select(donor => Transfer(donor.Run, job, workers).Advance(1, workers)))
                .Advance(FirstPasses - 1, workers);
        });
    }

    // Each number of clusters starts from k-means, and from the model before it with its most promising cluster split.
    private void StartPilot(int shape, RowRange divided, Random random, Workers workers)
    {
        for (int i = shape * _counts, first = i; i < first + _counts; i++)
        {
            FitOptions job = _jobs[i];
            int divisions = job.NumberOfClusters == 1 ? 1 : i == first ? Kinds.Length : 2;
            List<Candidate> starts = [.. Enumerable.Range(i * divisions, divisions).Select(turn =>
                Starts.Create(NewModel(job), Kinds[turn % Kinds.Length], divided, random, workers))];
            starts.AddRange(i == first ? [] : new MoveFinder(_runners[i - 1].Run, divided, workers).Grow(1, random, workers));
            _runners[i] = BestOf(starts.Select(start => NewRunner(job, start).Advance(FirstPasses, workers)))
                .Advance(PassesPerRound, workers);
        }
    }

    private void Compete()
    {
        for (int round = 0; round < MostRounds; round++)
        {
            Runner leader = Leader;
            Runner[] live = Array.FindAll(_runners, one => !one.HasSettled && one.CanCatch(leader));
            if (live.Length == 0)
            {
                return;
            }

            _workers.ForEach(live.Length, (i, workers) => live[i].Advance(PassesPerRound, workers));
            _run.RecordPass(Leader.Run.Statistics.MeanLogLikelihood);
        }
    }

    private void TryNeighbours(Runner source)
    {
        (Runner leader, int index) = (Leader, Array.IndexOf(_runners, source));
        var finder = new MoveFinder(source.Run, Rows.Count <= RowsToSplit ? Rows : _run.Shuffle.DealCopy(RowsToSplit), _workers);
        int clusters = source.Job.NumberOfClusters;
        int[] shapes = [.. Enumerable.Range(0, _jobs.Length).Where(i => _jobs[i].NumberOfClusters == clusters)
            .OrderBy(i => _runners[i].Rank)];
        IEnumerable<int> BestShapes(int more) =>
            (index % _counts) + more is var position && position >= 0 && position < _counts
                ? shapes.Take(ShapesImproved).Select(i => i + more)
                : [];
        List<Move> moves = clusters > 1 ? finder.Find(_run.Random, _workers) : [];
        List<(int Job, Candidate Start)> trials =
        [
            .. from i in source == leader ? shapes : BestShapes(0) where i != index select (i, source.Run),
            .. from start in finder.Grow(MovesTried, _run.Random, _workers) from i in BestShapes(1) select (i, start),
            .. from start in finder.Shrink(MovesTried, _workers) from i in BestShapes(-1) select (i, start),
            .. from start in SplitMerge.Propose(source.Run, moves).Concat(Exchange(clusters, finder)) select (index, start),
        ];

        var challengers = new Runner[trials.Count];
        _workers.ForEach(trials.Count, (t, workers) =>
        {
            Runner one = challengers[t] = Transfer(trials[t].Start, _jobs[trials[t].Job], workers).Advance(FirstPasses, workers);
            for (int round = 0; round < MostRounds && !one.HasSettled && one.CanCatch(leader); round++)
            {
                one.Advance(PassesPerRound, workers);
            }
        });

        // A smaller gain is the same optimum, reached by another way.
        foreach ((Runner one, int job) in challengers.Zip(trials, (one, trial) => (one, trial.Job)))
        {
            _runners[job] = (one.IsDegenerate, one.Cost + 0.5).CompareTo(_runners[job].Rank) < 0 ? one : _runners[job];
        }
    }

    // Where the model fits the data poorly, optima are many, and a move pays off only once all the clusters have adapted. So the
    // cheapest merges and the best splits are each run for a few passes before the opposite move is chosen.
    private Candidate[] Exchange(int clusters, MoveFinder finder)
    {
        Candidate[] halfway = [.. finder.Shrink(MovesTried, _workers), .. finder.Grow(MovesTried, _run.Random, _workers)];
        int[] seeds = [.. halfway.Select(_ => _run.Random.Next())];
        var starts = new Candidate[halfway.Length][];
        _workers.ForEach(halfway.Length, (i, workers) =>
        {
            halfway[i].RunBatchEm(finder.Rows, 2 * PassesPerRound, workers);
            var back = new MoveFinder(halfway[i], finder.Rows, workers);
            starts[i] = halfway[i].Model.Count < clusters
                ? back.Grow(MovesTried, Draw.Generator(seeds[i]), workers)
                : back.Shrink(MovesTried, workers);
        });
        return [.. starts.SelectMany(some => some)];
    }

    /// <summary>
    /// Starts a model from another shape's clusters: from their statistics if it stores the same, or else their rows.
    /// </summary>
    private Runner Transfer(Candidate donor, FitOptions job, Workers workers)
    {
        MixtureModel model = NewModel(job);
        if (model.Length != donor.Model.Length)
        {
            return NewRunner(job, Partition.Of(donor.Model, Rows, workers).Fit(model, Rows, workers));
        }

        // Iterative M-steps go on from the present covariances, which must be of their own shape.
        if (job.Family == donor.Model.Family)
        {
            model.Assign(donor.Model.ToArray());
        }

        return NewRunner(job, Candidate.From(model, donor.Statistics.Clone()));
    }

    private static Runner BestOf(IEnumerable<Runner> runners) => runners.MinBy(one => one.Rank)!;

    private Runner NewRunner(FitOptions job, Candidate start) => new(job, start, Rows, _criteria);

    private MixtureModel NewModel(FitOptions job) => job.Family.CreateModel(_run.Scales, job.NumberOfClusters);
}
