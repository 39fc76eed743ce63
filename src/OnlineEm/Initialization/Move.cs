using OnlineEm.Model;

namespace OnlineEm.Initialization;

/// <summary>
/// A split-and-merge move. It merges <c>Freed</c> into <c>Into</c>, and splits <c>Target</c> into two <c>Halves</c>, of which
/// the first takes the freed index. <c>Loss</c> and <c>Gain</c> are the changes in log-likelihood on those components' rows.
/// </summary>
/// <remarks>A repair frees a degenerate component, and is proposed whatever it loses.</remarks>
internal sealed record Move(int Freed, int Into, double Loss, bool IsRepair, int Target, Statistics Halves, double Gain)
{
    public void Apply(Statistics statistics)
    {
        statistics.Add(Into, statistics.Masses[Freed], statistics[Freed]);
        Split(statistics, Target, Freed, Halves);
    }

    /// <summary>Shares the target's mass between its two halves, of which the first overwrites the freed component.</summary>
    public static void Split(Statistics statistics, int target, int freed, Statistics halves)
    {
        double scale = statistics.Masses[target] / halves.TotalMass;
        statistics.Masses[freed] = statistics.Masses[target] = 0;
        statistics.Add(freed, scale * halves.Masses[0], halves[0]);
        statistics.Add(target, scale * halves.Masses[1], halves[1]);
    }
}
