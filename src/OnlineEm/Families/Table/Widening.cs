using OnlineEm.Model;

namespace OnlineEm.Families.Table;

/// <summary>A model of all a wide table's columns, for the components that were found in its <see cref="Projection"/>.</summary>
/// <param name="Projection">The narrow table.</param>
/// <param name="Trial">The model.</param>
/// <param name="Agreement">The share of the sample's rows that it leaves in their clusters.</param>
internal sealed record Widening(Projection Projection, Trial Trial, double Agreement)
{
    /// <summary>A model that keeps fewer of the rows in their clusters is chosen only if every model does.</summary>
    public const double LeastAgreement = 0.9;

    // The passes by which the models are compared. Their start is already close to an optimum.
    private const int Passes = 3;

    /// <summary>Starts each shape and encoding from the partition, and keeps the one with the lowest BIC.</summary>
    public static Widening Of(Projection projection, Grouping found, TableSample sample, TableFamily family, Workers workers)
    {
        (int[] labels, int count) = (found.Trial.Assign(workers), found.Trial.Components);
        int[] clusters = [.. Enumerable.Range(0, count).Select(k => Array.FindIndex(found.Groups, group => group.Contains(k)))];
        Widening Try(EncodedSample encoded, TableFamily model)
        {
            Trial trial = Trial.Start(encoded, model, count, labels, workers).Advance(Passes, workers);
            return new(projection, trial, trial.Assign(workers).Zip(labels)
                .Average(row => row.First < 0 || row.Second < 0 || clusters[row.First] == clusters[row.Second] ? 1 : 0));
        }

        // One at a time, since each may take much memory.
        (Warp?[] warps, var models) = (sample.FitWarps(labels, workers), new NumericModels(family));
        return (
            from encoded in ((bool[])[false, true]).Select(few => sample.Encode(warps, few)).Distinct()
            from model in NumericModels.Affordable(models.All(encoded.Encoding.Numbers), encoded, count)
            select Try(encoded, model)
        ).MinBy(one => (one.Agreement < LeastAgreement, one.Trial.Bic))!;
    }
}
