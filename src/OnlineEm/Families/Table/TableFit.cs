using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Table;

/// <summary>Fits a table: searches on a sample, groups the winner's components, and finishes on all the rows.</summary>
internal sealed class TableFit
{
    // The search's sample has at most so many rows, and fewer of a wide table, but enough for the clusters asked for.
    private const int MostRows = 4000;
    private const int MostCells = 100_000;
    private const int LeastRows = 1500;
    private const int RowsPerCluster = 30;

    // A search that is free to choose stops at so many components, and leaves each a few rows.
    private const int MostComponents = FitOptions.MostChosenClusters;
    private const int LeastRowsPerComponent = 3;

    private readonly TableFamily _family;
    private readonly FitOptions _options;
    private readonly RowSource _data;
    private readonly Workers _workers;
    private readonly WeightScale _weights;
    private readonly TableSample _sample;
    private readonly Projection? _projection;

    // The settings of the search. A shape that was asked for is that of the columns themselves, not of a projection.
    private readonly TableFamily _searched;
    private readonly TableSearch _search;
    private readonly int _fewest, _most, _limit;

    public TableFit(TableFamily family, FitOptions options, RowSource data)
    {
        (_options, _data, _workers) = (options, data, options.NewWorkers());
        (_fewest, _most) = options.ClusterRange ?? (1, MostComponents);
        Diagnostics.RequireDistinctRows(data, _fewest, options.ColumnNames);
        _weights = WeightScale.Of(data, options);
        _family = (TableFamily)family.With("row-weight", _weights.ObservationMass)!;

        Random random = Draw.Generator(options.Seed);
        int count = Math.Max(Math.Clamp(MostCells / data.Sample.Width, LeastRows, MostRows), RowsPerCluster * _fewest);
        RowRange rows = new RowShuffle(data.Sample, random).Deal(Math.Min(count, data.Sample.Count));
        _sample = new TableSample(_family, rows, options.ColumnNames, _workers);
        _sample.RequireColumns(data.Counts, options.ColumnNames);

        // A cluster may be several components, so the search may look beyond the number of clusters asked for.
        int useful =
            family.MergesComponents ? Math.Max(_most, Math.Min(MostComponents, (2 * _most) + 6)) : _most;
        _limit = Math.Max(_fewest, data.Sample.CountDistinct(Math.Min(useful, rows.Count / LeastRowsPerComponent)));
        _projection = Projection.Of(_sample, _family, _workers);
        _searched = _projection is null ? _family : _family.Choosing(null, null);
        _search = new TableSearch(_projection?.Sample ?? _sample, _searched, random, _workers);
    }

    public MixtureState Run(EmAlgorithm algorithm)
    {
        _search.Run(_fewest, _limit, probes: _fewest < _most);
        Grouping found = new ClusterChoice(_search, _searched, _fewest, _most, _workers).Choose();
        Widening? widening = _projection is null ? null : Widening.Of(_projection, found, _sample, _family, _workers);
        Trial? reshaped = _projection is null ? Reshaping.Of(found.Trial, _family, _workers) : null;
        Grouping chosen = found with { Trial = widening?.Trial ?? reshaped ?? found.Trial };
        int outliers = chosen.Trial.Assign(_workers).Count(-1);

        // Rows beyond the search's sample may hold outliers that it has not seen.
        bool hasNoise = _family.HasNoiseComponent
            ?? (chosen.Trial.Model.HasNoise && (outliers > 0 || _data.Counts.Used > _sample.Count));
        TableFamily family = chosen.Trial.Family.Choosing(hasNoise);
        MixtureState start = Start(chosen, family);
        FitOptions finish = _options with { Family = family, NumberOfClusters = start.Model.Count, InitialMixture = start };
        MixtureState state = (algorithm is DefaultEm ? new ClosingPasses(_sample.Count) : algorithm).FitAsGiven(finish, _data);

        var account = new Account(_family, _sample, _search, found, widening, _fewest == _most) { Reshaped = reshaped };
        MixtureWarning? doubt = account.Doubt(_limit, _fewest, _most, _workers);
        MixtureWarning?[] warnings = [.. state.Report.Warnings, doubt, _weights.Warning];
        return state with
        {
            Groups = ByFallingWeight(state),
            Choices = [.. account.Choices(state.Model, outliers)],
            Candidates = account.Candidates(),
            Report = state.Report.With(warnings.OfType<MixtureWarning>()),
        };
    }

    /// <summary>The chosen trial as a model of the caller's rows, with the heaviest cluster's components first.</summary>
    private static MixtureState Start(Grouping chosen, TableFamily family)
    {
        MixtureModel encoded = chosen.Trial.Model;
        int[][] groups = [.. chosen.Groups.OrderByDescending(group => group.Sum(k => encoded.Weights[k]))];
        double[] numbers = encoded.Select([.. groups.SelectMany(group => group)]).ToArray();
        MixtureModel model = family.CreateModel(chosen.Trial.Sample.Encoding.ToScales(), encoded.Count);
        return MixtureState.Unfitted(model.Load(numbers.AsSpan(0, model.Length))) with
        {
            Groups = groups.Length == encoded.Count
                ? []
                : [.. groups.SelectMany((group, cluster) => group.Select(_ => cluster))],
        };
    }

    // The closing passes can change the order of clusters of nearly equal weight.
    private static int[] ByFallingWeight(MixtureState state)
    {
        var scorer = new ClusterScorer(state.Model, state.Groups);
        int[] order = [.. scorer.Weights().Index().OrderByDescending(one => one.Item).Select(one => one.Index)];
        int[] groups = [.. Enumerable.Range(0, state.Model.Count).Select(k => Array.IndexOf(order, scorer.ClusterOf(k)))];
        return groups.SequenceEqual(Enumerable.Range(0, groups.Length)) ? [] : groups;
    }
}
