using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>One start of one model in a <see cref="ShapeRace"/>, with its progress so far.</summary>
internal sealed class Runner(FitOptions job, Candidate run, RowRange rows, Criteria criteria)
{
    // EM's gains shrink slowly where clusters overlap, so a run is credited with this many more passes at its latest rate.
    private const double PassesCredited = 30;

    // In units of the criterion, per pass.
    private const double NegligibleGain = 0.01;

    private double _gainPerPass = double.PositiveInfinity;

    public FitOptions Job => job;

    public Candidate Run => run;

    public Contender Contender => new(job, run.Model, run.Statistics);

    /// <summary>The criterion. Lower is better.</summary>
    public double Cost { get; private set; } = double.PositiveInfinity;

    public bool IsDegenerate { get; private set; }

    /// <summary>Orders runners, the best first.</summary>
    public (bool, double) Rank => (IsDegenerate, Cost);

    public bool HasSettled => _gainPerPass < NegligibleGain;

    /// <summary>Whether the run may still come close to the leader.</summary>
    public bool CanCatch(Runner leader) =>
        (leader.IsDegenerate || !IsDegenerate) && Cost - (PassesCredited * _gainPerPass) < leader.Cost + Criteria.Decisive;

    /// <summary>Takes passes of batch EM. The very first pass only evaluates the start.</summary>
    public Runner Advance(int passes, Workers workers)
    {
        run.RunBatchEm(rows, passes, workers);
        _gainPerPass = 2 * run.RecentGain;
        (Cost, IsDegenerate) = (criteria.Cost(Contender, workers), Criteria.IsDegenerate(Contender));
        return this;
    }
}
