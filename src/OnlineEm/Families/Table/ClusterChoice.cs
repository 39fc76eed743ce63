using OnlineEm.Model;

namespace OnlineEm.Families.Table;

/// <summary>
/// Chooses the clusters from a finished search. BIC alone finds the best density, which on real tables spends components on skew
/// and tails. So each grouping's gain in BIC over having no groups is discounted by how much its two closest clusters overlap.
/// </summary>
/// <param name="search">The search.</param>
/// <param name="family">The caller's settings.</param>
/// <param name="fewest">The fewest clusters allowed.</param>
/// <param name="most">The most.</param>
/// <param name="workers">The threads.</param>
internal sealed class ClusterChoice(TableSearch search, TableFamily family, int fewest, int most, Workers workers)
{
    // Clusters closer than this share a centre, and differ only as the core and the tails of one group do.
    private const double Concentric = 1.25;

    // Clusters with no valley between them keep this share of their gain, so they win only where nothing else gains.
    private const double LeastShare = 0.01;

    // Some of a merged model's gain comes from within its clusters, so it loses a near tie to a model that needs no merging.
    private const double MergedShare = 0.97;

    // Twice the components must bring 7% more gain.
    private const double Parsimony = 0.1;

    // A loser is close if it falls short of the winner by under this share of the winner's gain.
    private const double CloseShare = 0.1;
    private const int MostRivals = 6;

    // The least gain in BIC that counts as strong evidence (Kass and Raftery 1995).
    private const double LeastGain = 6;

    public Grouping Choose()
    {
        Trial[] winners = search.Winners;
        Trial densest = search.Densest;
        if (!family.MergesComponents)
        {
            return Grouping.Plain(winners.Where(one => one.Components >= fewest).MinBy(one => one.Bic)!, workers);
        }

        var groupings = new Grouping[winners.Length][];
        workers.ForEach(winners.Length, (i, own) => groupings[i] =
            [.. Grouping.All(winners[i], own), .. Rivals(winners[i], own)]);
        Grouping[] all = [.. groupings.SelectMany(each => each)];
        double noGroups = search.Encodings.Union([densest.Sample]).Select(one => Structureless.Bic(one, family, workers))
            .Concat(all.Where(one => one.Count == 1 && (fewest == 1 || one.Trial.Components == 1))
                .Select(one => one.Trial.Bic)).Min();
        double Merit(Grouping one) => (noGroups - one.Trial.Bic) is var gain && gain > 0
            ? gain * Share(one.Gap) * Math.Pow(one.Trial.Components, -Parsimony)
                * (one.Count < one.Trial.Components ? MergedShare : 1)
            : gain;

        Grouping? best = all.Concat(WithFewest()).Where(one => one.Count >= Math.Max(2, fewest) && one.Count <= most)
            .Where(one => fewest > 1 || one.Gap >= Concentric).MaxBy(Merit);
        return best is null || (fewest == 1 && noGroups - best.Trial.Bic < LeastGain) ? Grouping.Whole(densest)
            : densest.Components > best.Trial.Components ? best.RefinedBy(densest, workers) ?? best
            : best;
    }

    private static double Share(double gap) =>
        Math.Clamp((gap - Separation.Unimodal) / (Separation.Clear - Separation.Unimodal), LeastShare, 1);

    /// <summary>
    /// Two quite different partitions can fit almost equally well, so each number's close losers are considered too.
    /// </summary>
    private IEnumerable<Grouping> Rivals(Trial winner, Workers own)
    {
        double gain = search.Winners[0].Bic - winner.Bic;
        return search.RunnersUp(winner.Components).Where(one => one.Bic - winner.Bic < CloseShare * gain)
            .Take(search.Budget.IsLow ? 1 : MostRivals).Select(one => Grouping.All(one, own).First());
    }

    /// <summary>
    /// The fewest components allowed, and if they differ mainly in spread, the best model in which they lie apart.
    /// </summary>
    private IEnumerable<Grouping> WithFewest()
    {
        int count = Math.Max(2, fewest);
        if (count > most || Array.Find(search.Winners, one => one.Components == count) is not { } winner)
        {
            yield break;
        }

        // Strays are joined unless that would leave too few clusters, which is why the components as they are must be offered.
        Grouping plain = Grouping.Plain(winner, workers);
        if (fewest > 1)
        {
            yield return plain;
        }

        static bool LieApart(Trial trial, Workers own) =>
            Grouping.Plain(trial, own) is { Gap: >= Separation.HalvedNormal, IsLopsided: false };
        if (plain.Gap < Separation.HalvedNormal && !search.Budget.IsLow && search.BestOf(count, LieApart) is { } other)
        {
            yield return Grouping.Plain(other, workers);
        }
    }
}
