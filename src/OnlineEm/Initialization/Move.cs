using OnlineEm.Model;

namespace OnlineEm.Initialization;

/// <summary>Merges one component into another, and uses the place that it frees for half of a third.</summary>
/// <param name="Freed">The component that is merged away, and takes the first half.</param>
/// <param name="Into">The component that it is merged into.</param>
/// <param name="Loss">The log-likelihood that the merge costs on their rows.</param>
/// <param name="IsRepair">Whether the freed component is starved or collapsed, so that the move is due whatever it costs.</param>
/// <param name="Target">The component that is split, and keeps the second half.</param>
/// <param name="Halves">The statistics of the two halves.</param>
/// <param name="Gain">The log-likelihood that the split gains on its rows.</param>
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
