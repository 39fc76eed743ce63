using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>
/// The candidates of one family, fitted to the sample, over a range that is widened as far as the selection allows.
/// </summary>
internal sealed class SampleSearch
{
    private const double HeldOutShare = 0.2;

    // A range grows by half at a time, within a limit on the clusters and on the multiply-adds in one pass of the added models.
    private const int MostWidenedClusters = 32;
    private const double MostWideningCost = 1e10;

    // On so many rows a spare cluster gains a little in every pass, and dozens of readings would add nothing that matters.
    private const long LongStream = 1_000_000;
    private const double ToleranceOnLongStream = 1e-4;

    private readonly FitOptions _options;
    private readonly EmAlgorithm _algorithm;
    private readonly SelectionCriterion _criterion;
    private readonly LocalRowSource _sample;
    private readonly MixtureFamily[] _variants;
    private readonly Feasibility _feasibility;
    private readonly Workers _workers;
    private readonly List<SelectionCandidate> _table = [];

    public SampleSearch(FitOptions options, EmAlgorithm algorithm, ModelSelection selection, LocalRowSource sample)
    {
        (_options, _algorithm, _criterion, _sample) = (options, algorithm, selection.Criterion, sample);
        (_variants, _workers) = (selection.Variants(options.Family), options.NewWorkers());
        (Criteria, _feasibility) = (new Criteria(options, _criterion, sample), new Feasibility(options, selection, sample));
        Add(selection.MinimumClusters, sample.Sample.CountDistinct(selection.MaximumClusters));
        for (double cost = 0; selection.WidensRange && Best.Job.NumberOfClusters == MostClusters && !IsAtLimit;)
        {
            int wanted = Math.Min(MostClusters + ((MostClusters + 1) / 2), MostWidenedClusters), added = wanted - MostClusters;
            double perRow = Contenders.Where(one => one.Job.NumberOfClusters == MostClusters).Sum(one => one.Model.CostPerRow);
            cost += perRow * added * sample.Sample.Count;
            IsAtLimit = added <= 0 || cost > MostWideningCost || sample.Sample.CountDistinct(wanted) < wanted;
            if (!IsAtLimit)
            {
                Add(MostClusters + 1, wanted);
            }
        }
    }

    public Criteria Criteria { get; }

    public List<Contender> Contenders { get; } = [];

    /// <summary>The end of the range that was searched.</summary>
    public int MostClusters { get; private set; }

    /// <summary>Whether the range should have been widened further, and could not be.</summary>
    public bool IsAtLimit { get; }

    public Contender Best => Contenders[_table.IndexOf(BestRow)];

    /// <summary>
    /// Whether a degenerate candidate won, or would have won by the criterion or by plain BIC, or one cluster had no other rival.
    /// </summary>
    public bool IsBlocked => BestRow is var best
        && (_table.Any(one => one.IsDegenerate && (one.Cost(_criterion) <= best.Cost(_criterion) || one.Bic < best.Bic))
            || (MostClusters > 1 && _table.All(one => one.IsDegenerate || one.NumberOfClusters == 1)));

    /// <summary>The criteria of <see cref="Best"/> on the sample.</summary>
    public SelectionCandidate BestRow => _table.MinBy(one => (one.IsStoppedEarly, one.IsDegenerate, one.Cost(_criterion)))!;

    /// <summary>Runs models to convergence on the rows, which they read together.</summary>
    public static Contender[] Finish(Contender[] models, RowSource rows, Workers workers)
    {
        FitOptions options = models[0].Job;
        Ascent[] ascents = [.. models.Select(one => new Ascent(one.Model.Clone(), accelerated: true))];
        double least = rows is { IsInMemory: false, Counts.Used: > LongStream } ? ToleranceOnLongStream : 0;
        Outcome[] outcomes = Ascent.CompleteTogether(
            ascents, rows, workers, options.MaximumNumberOfPasses ?? DefaultEm.MostPasses,
            ascent => options.Tolerance ?? Math.Max(least, DefaultEm.Tolerance(ascent, rows.Counts.Used)));
        return [.. models.Select((one, i) =>
        {
            IEnumerable<MixtureWarning> warnings = (one.Fit is null ? [] : Diagnostics.SearchWarnings(one.Fit))
                .Concat(options.Tolerance == 0 ? [] : Diagnostics.Convergence(outcomes[i].Reason));
            MixtureState fit = outcomes[i].ByFallingWeight().ToState(rows.Sample, rows.Counts, ascents[i].Trace[..^1], warnings);
            return new Contender(one.Job, fit) { HeldOutLogLikelihood = one.HeldOutLogLikelihood };
        })];
    }

    private void Add(int fewest, int most)
    {
        FitOptions[] jobs =
        [
            .. from family in _variants
            from clusters in Enumerable.Range(fewest, most - fewest + 1)
            select _options with { Family = family, NumberOfClusters = clusters, HasSelection = false },
        ];
        bool holdsOut = _criterion == SelectionCriterion.HeldOutLikelihood;
        Contender[] fits = _algorithm is DefaultEm && !holdsOut && ShapeRace.Suits(jobs, _sample)
            ? new ShapeRace(jobs, Criteria, _sample, _workers).Run()
            : [.. jobs.Where(_feasibility.Admits).Select(job => new Contender(job, _algorithm.Fit(job, _sample)))];
        fits = holdsOut ? WithHeldOut(fits, most) : fits;
        Contenders.AddRange(fits);
        _table.AddRange(fits.Select(one => Criteria.OnSample(one, _workers)));
        MostClusters = most;
    }

    private Contender[] WithHeldOut(Contender[] fits, int mostClusters)
    {
        RowBlock rows = _sample.Sample;
        RowRange shuffled = new RowShuffle(rows, Draw.Generator(_options.Seed)).Deal(rows.Count);
        RowRange test = shuffled.Take(0, (int)Math.Ceiling(HeldOutShare * shuffled.Count));
        var train = new RowBlock(rows.Width, rows.Bytes, rows.IsSparse);
        for (int i = test.Count; i < shuffled.Count; i++)
        {
            train.Add(shuffled[i], shuffled.WeightAt(i));
        }

        int distinct = train.CountDistinct(mostClusters);
        double HeldOut(FitOptions job) => job.NumberOfClusters > distinct
            ? double.NegativeInfinity
            : EStep.Of(_algorithm.Fit(job, LocalRowSource.Of(train, _sample.Counts)).Model, test, _workers).MeanLogLikelihood;
        return Array.ConvertAll(fits, one => one with { HeldOutLogLikelihood = HeldOut(one.Job) });
    }
}
