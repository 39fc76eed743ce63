using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Starts a mixture from rows of which some or all are labelled.</summary>
/// <remarks>
/// One start grows outward from the labelled rows. A few labels can miss much of a class, so if most rows have none a second
/// start clusters them all without the labels, and names the clusters afterward.
/// </remarks>
internal sealed class ClassStart
{
    private const int Passes = 20;
    private const int MostVotingRows = 5000;

    // A cluster is named more surely with so many labelled rows to each.
    private const int LabelsPerComponent = 2;

    private readonly TrainingRun _run;
    private readonly MixtureModel _like;
    private readonly RowRange _rows, _labelled;
    private readonly string[] _names;

    private ClassStart(TrainingRun run, string[] names)
    {
        (_run, _names, _like, _rows) = (run, names, run.NewModel(), run.Data.Sample.All);
        _labelled = _rows.WithLabel(label => label > 0);
    }

    private bool IsMostlyUnlabelled => _labelled.Count < _rows.Count / 2;

    public static MixtureState Create(FitOptions options, RowSource data)
    {
        string[] names = options.Labels!.Classes.Names;
        (int Fewest, int Most)? asked = options.ClusterRange;
        bool isDiscriminant = options.Labels.IsDiscriminant;
        if (names.Length < (isDiscriminant ? 2 : 1) || (!isDiscriminant && asked?.Most < names.Length))
        {
            throw new MixtureError(MixtureErrorKind.TooFewRows,
                $"The labels name {names.Length} {(names.Length == 1 ? "class" : "classes")}.",
                names.Length < 2
                    ? $"Check the label column, or label rows of {(isDiscriminant ? "at least two classes" : "a class")}."
                    : "Raise `NumberOfClusters` to that, or leave it unset.").ToException();
        }

        MixtureState? chosen = (options.Family as IClassModel)?.Choose(options, data);
        TrainingRun run = chosen is null
            ? new(options with { NumberOfClusters = 1, Progress = null }, data)
            : RoleStart.RunLike(chosen, 1, options, data);
        var start = new ClassStart(run, names);
        MixtureModel model = isDiscriminant
            ? start.Discriminant(asked ?? (1, ClassFit.MostComponents))
            : start.Clusters(asked?.Most ?? names.Length);
        return start.InOrder(model) with { Choices = chosen?.Choices ?? [] };
    }

    /// <summary>One cluster for each class, and the rest for groups that no one labelled.</summary>
    private MixtureModel Clusters(int count)
    {
        Candidate grown = OnePerClass(componentsEach: 1, learns: count == _names.Length);
        Candidate[] starts =
            count == _names.Length ? [grown] : [.. FurtherClusters.Propose(grown.Model, count - _names.Length, _run)];
        if (IsMostlyUnlabelled && Unsupervised(count, grown.Model, perClass: 1) is { } named)
        {
            starts = [.. starts, named];
        }

        return RoleStart.Winner(starts, _run).Model;
    }

    private MixtureModel Discriminant((int Fewest, int Most) range)
    {
        MixtureModel simple = OnePerClass(range.Fewest, learns: true).Model;
        if (range.Most == 1 && !IsMostlyUnlabelled)
        {
            return simple;
        }

        Candidate grown = Divide(simple, range);
        int count = range.Fewest == range.Most
            ? grown.Model.Count
            : Math.Clamp(_labelled.Count / LabelsPerComponent, range.Fewest * _names.Length, grown.Model.Count);
        if (!IsMostlyUnlabelled || Unsupervised(count, simple, range.Most, range.Fewest) is not { } named)
        {
            return grown.Model;
        }

        // The likelihood is nearly all that of the unlabelled rows, and says little of which start classifies better.
        if (LabelAgreement.Of(named.Model, _labelled) < LabelAgreement.Of(grown.Model, _labelled))
        {
            return grown.Model;
        }

        // The first choice of components was made on classes that have now been bettered.
        return range.Fewest == range.Most ? named.Model : Divide(named.Model, range).Model;
    }

    /// <summary>Fits a component to each class's labelled rows, and may then learn from the others too.</summary>
    private Candidate OnePerClass(int componentsEach, bool learns)
    {
        int[] classes = [.. Enumerable.Range(0, _labelled.Count).Select(i => _labelled.LabelAt(i) - 1)];
        Dictionary<int, int> counts = classes.CountBy(one => one).ToDictionary();
        double needed = _labelled.Count < _rows.Count ? 1 : componentsEach * Math.Max(1, _like.MinimumObservations);
        foreach ((int index, string name) in _names.Index())
        {
            ClassFit.RequireRows(name, counts.GetValueOrDefault(index), needed);
        }

        Candidate start = new Partition(classes).Fit(NewModel(Enumerable.Range(1, _names.Length)), _labelled, _run.Workers);
        if (learns && _labelled.Count < _rows.Count)
        {
            start.RunBatchEm(_rows, Passes, _run.Workers);
        }

        return Candidate.From(start.Model, start.Statistics);
    }

    /// <summary>Gives each row its own class or its most probable one, and fits a mixture to each class.</summary>
    private Candidate Divide(MixtureModel classifier, (int Fewest, int Most) range)
    {
        ILookup<int, int> members = Partition.Of(classifier, _rows, _run.Workers).Labels.Index()
            .ToLookup(one => classifier.Roles[one.Item].Label - 1, one => one.Index);
        (int seed, var fits) = (_run.Random.Next(), new Candidate[_names.Length]);
        foreach ((int index, string name) in _names.Index())
        {
            ClassFit.RequireRows(name, members[index].Count(), range.Fewest);
        }

        _run.Workers.ForEach(fits.Length, (c, workers) =>
            fits[c] = ClassFit.Choose(_like, _rows.At(members[c]), range, Draw.Generator(seed + c), workers));
        MixtureModel model = NewModel(fits.SelectMany((fit, c) => Enumerable.Repeat(c + 1, fit.Model.Count)));
        var parts = fits.SelectMany(fit => Enumerable.Range(0, fit.Model.Count).Select(own => (fit, own)));
        foreach ((int k, (Candidate fit, int own)) in parts.Index())
        {
            model.Adopt(k, fit.Model, own);
        }

        return Candidate.From(model, fits.Select(fit => fit.Statistics).Aggregate((all, next) => all.Append(next)));
    }

    /// <summary>Clusters the rows without their labels, and names the clusters. It is null if the rows are too few.</summary>
    /// <remarks>A class gets from <c>leastPerClass</c> to <c>perClass</c> of them, and any others get no class.</remarks>
    private Candidate? Unsupervised(int count, MixtureModel simple, int perClass, int leastPerClass = 1)
    {
        if (_rows.Block.CountDistinct(count) < count)
        {
            return null;
        }

        var run = new TrainingRun(_run.Options with { NumberOfClusters = count, InitialMixture = null }, _run.Data, _run.Scales);
        Candidate clusters = new Race(run).Start();
        clusters.RunBatchEm(_rows, Passes, _run.Workers);

        // The labelled rows vote. Where they are silent, the model that grew from them decides, with the weight of one row.
        double[,] votes = Votes(clusters.Model, simple);
        (var roles, int[] taken) = (new Role[count], new int[_names.Length]);
        (int Component, int Class)[] pairs = [.. Enumerable.Range(0, votes.Length).Select(at => Math.DivRem(at, _names.Length))
            .OrderByDescending(pair => votes[pair.Quotient, pair.Remainder])];
        foreach (int limit in (int[])[leastPerClass, perClass])
        {
            foreach ((int k, int c) in pairs.Where(pair => roles[pair.Component].Label == 0 && taken[pair.Class] < limit))
            {
                (roles[k], taken[c]) = (new Role(c + 1), taken[c] + 1);
            }
        }

        clusters.Model.Roles = roles;
        return Candidate.From(clusters.Model, clusters.Statistics);
    }

    /// <summary>[components, classes]: the evidence that each component of a clustering is of each class.</summary>
    private double[,] Votes(MixtureModel clusters, MixtureModel simple)
    {
        (var votes, double[] posteriors) = (new double[clusters.Count, _names.Length], new double[clusters.Count]);
        RowRange labelled = _labelled.Spread(MostVotingRows), all = _rows.Spread(MostVotingRows);
        for (int i = 0; i < labelled.Count; i++)
        {
            RowScorer.GetPosteriors(clusters, labelled[i], posteriors);
            for (int k = 0; k < clusters.Count; k++)
            {
                votes[k, labelled.LabelAt(i) - 1] += posteriors[k];
            }
        }

        (int[] components, int[] classes) =
            (Partition.Of(clusters, all, _run.Workers).Labels, Partition.Of(simple, all, _run.Workers).Labels);
        Dictionary<int, int> sizes = components.CountBy(k => k).ToDictionary();
        foreach ((int k, int c) in components.Zip(classes))
        {
            votes[k, c] += 1.0 / sizes[k];
        }

        return votes;
    }

    private MixtureModel NewModel(IEnumerable<int> labels)
    {
        Role[] roles = [.. labels.Select(label => new Role(label))];
        MixtureModel model = _like.Family.CreateModel(_like.Scales, roles.Length);
        model.Roles = roles;
        return model;
    }

    /// <summary>The classes by name, then the other clusters by falling weight. A class's components form one cluster.</summary>
    private MixtureState InOrder(MixtureModel model)
    {
        int[][] clusters =
        [
            .. Enumerable.Range(0, model.Count).OrderByDescending(k => model.Weights[k])
                .GroupBy(k => model.Roles[k].Label > 0 ? model.Roles[k].Label : -k, (label, own) =>
                    (Label: label, Own: own.ToArray()))
                .OrderBy(one => one.Label <= 0)
                .ThenBy(one => one.Label > 0 ? _names[one.Label - 1] : "", ClassList.Order)
                .Select(one => one.Own),
        ];
        return MixtureState.Unfitted(model.Select([.. clusters.SelectMany(own => own)])) with
        {
            Groups = clusters.Length == model.Count ? [] : [.. clusters.SelectMany((own, cluster) => own.Select(_ => cluster))],
        };
    }
}
