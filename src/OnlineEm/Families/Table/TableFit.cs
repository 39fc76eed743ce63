using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Table;

internal static class TableFit
{
    public static MixtureState Run(TableFamily family, FitOptions options, RowSource data, EmAlgorithm algorithm)
    {
        Workers workers = options.NewWorkers();
        family = (TableFamily)family.With("row-weight", WeightScale.Of(data, options.WeightKind).ObservationMass)!;
        var sample = new TableSample(family, new RowShuffle(data.Sample, Draw.Generator(options.Seed)).Deal(5000), options.ColumnNames, workers);
        EncodedSample encoded = sample.Encode(sample.FitWarps(new int[sample.Count], workers), false);
        family = (TableFamily)family.With("shape", (int)(family.Covariance ?? CovarianceShape.Full) + 1)!;
        (int fewest, int most) = options.ClusterRange ?? (1, 8);
        Trial best = Enumerable.Range(fewest, most - fewest + 1).Select(k => Trial.Start(encoded, family, k,
            Starts.Divide(Trial.NewModel(encoded, family, k), StartKind.KMeans, encoded.Rows, Draw.Generator(k)), workers).Advance(50, workers)).MinBy(t => t.Bic)!;
        MixtureModel model = family.CreateModel(encoded.Encoding.ToScales(), best.Components).Load(best.Model.ToArray());
        FitOptions finish = options with { Family = family, NumberOfClusters = model.Count, InitialMixture = MixtureState.Unfitted(model) };
        return new BatchEm().FitAsGiven(finish with { MaximumNumberOfPasses = 3, Tolerance = 0 }, data) with
        {
            Choices = [new("model", "Chose the model with the lowest BIC."), new("columns", "Modelled `#columns` as numbers.", 0)],
        };
    }
}
