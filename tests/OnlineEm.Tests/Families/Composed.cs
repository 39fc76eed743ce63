using OnlineEm.Families.Product;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Families;

/// <summary>What the public API does not offer for composed models.</summary>
internal static class Composed
{
    /// <summary>Known mixtures side by side, with the weights of the first.</summary>
    public static Mixture Of(params Mixture[] parts)
    {
        var family = new ProductFamily([.. parts.Select(part => (part.Family, part.Dimension))]);
        ColumnScales scales = parts.Select(part => part.Model.Scales).Aggregate((all, next) => all.Append(next));
        double[] numbers = [.. parts[0].Weights, .. parts.SelectMany(part => part.Model.ToArray()[part.NumberOfClusters..])];
        return Mixture.Of(MixtureState.Unfitted(family.CreateModel(scales.AsGuess(), parts[0].NumberOfClusters).Load(numbers)));
    }

    public static Mixture Fit(
        this MixtureFamily family,
        double[] rows,
        int width,
        TrainingOptions options,
        double[] weights = null
    ) => SpanRows.Use(rows, width, weights, open => new TrainingJob(family, options).Fit(open, width));
}
