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
        double scale = statistics.Masses[Target] / Halves.TotalMass;
        statistics.Masses[Freed] = statistics.Masses[Target] = 0;
        statistics.Add(Freed, scale * Halves.Masses[0], Halves[0]);
        statistics.Add(Target, scale * Halves.Masses[1], Halves[1]);
    }
}
