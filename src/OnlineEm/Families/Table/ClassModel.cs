using OnlineEm.Expectation;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Table;

/// <summary>Chooses the model of a table with labelled rows. The classes give the groups, so nothing is searched for.</summary>
internal static class ClassModel
{
    private const int MostRows = 4000;

    // A covariance matrix is shrunk toward the pooled one, which needs so many rows for each number.
    private const int LeastRowsPerNumber = 3;

    // Beyond this a matrix for each component costs too much, and factors take its place.
    private const int MostFullNumbers = 200;
    private const int Factors = 12;

    public static MixtureState Choose(TableFamily asked, FitOptions options, RowSource data)
    {
        var family = (TableFamily)asked.With("row-weight", WeightScale.Of(data, options).ObservationMass)!;
        RowRange rows = data.Sample.All.Spread(MostRows);
        var sample = new TableSample(family, rows, options.ColumnNames, options.NewWorkers());
        sample.RequireColumns(data.Counts, options.ColumnNames);
        int[] classes = [.. Enumerable.Range(0, rows.Count).Select(i => rows.LabelAt(i) - 1)];
        Warp?[] warps = sample.FitWarps(classes.Max() < 0 ? null : classes, options.NewWorkers());
        TableEncoding encoding = sample.Encode(warps, fewValuesAreCategories: false).Encoding;
        family = family.Choosing(hasNoise: family.HasNoiseComponent ?? false);
        if (family is { Covariance: null, NumberOfFactors: null })
        {
            family = data.Sample.Count < LeastRowsPerNumber * encoding.Numbers ? family.Choosing(CovarianceShape.Diagonal, null)
                : encoding.Numbers > MostFullNumbers ? family.Choosing(null, Factors)
                : family.Choosing(CovarianceShape.Full, null);
        }

        return MixtureState.Unfitted(family.CreateModel(encoding.ToScales(), 1));
    }
}
