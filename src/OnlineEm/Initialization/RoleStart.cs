using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>Makes the initial mixture of a fit with labels or fixed parameters, from which any algorithm goes on.</summary>
internal static class RoleStart
{
    private const int StepsPerRound = 10;

    /// <summary>Refuses options that contradict the labels or the fixed parameters.</summary>
    public static void Validate(FitOptions options)
    {
        string? problem = options switch
        {
            { HasRoles: false } => null,
            { MinimumClusterWeight: > 0 } => "MinimumClusterWeight could remove a class or a fixed cluster. Leave it unset.",
            { Labels.IsDiscriminant: false, HasSelection: true } =>
                "With labels the number of clusters is not chosen. Give `NumberOfClusters`, or leave it unset for one per class.",
            { Labels: not null } and ({ NumberOfStarts: not null } or { Start: not StartMethod.Automatic }) =>
                "The labels give the start. Leave NumberOfStarts and Start unset.",
            { Labels: not null, InitialMixture.Classes: [] } =>
                "The `InitialMixture` has no classes. Leave it unset, or give one that was fitted with labels.",
            { Fixed.Count: > 0, InitialMixture: null } =>
                "`Fixed` holds parameters of the `InitialMixture`, and there is none. Give one.",
            _ => options.Fixed.Select(one => Problem(options, one.Key, one.Value)).FirstOrDefault(one => one is not null),
        };
        if (problem is not null)
        {
            throw MixtureError.Option(problem);
        }
    }

    public static MixtureState Create(FitOptions options, RowSource data)
    {
        MixtureState start = options.InitialMixture is null ? ClassStart.Create(options, data) : FromInitial(options, data);
        Rows.ClassList? classes = options.Labels?.Classes;
        return start with { Classes = classes?.Names ?? [], LabelWeight = classes?.LabelWeight ?? 1 };
    }

    /// <summary>A run on the sample for making starts, in the family and scales of the given state.</summary>
    public static TrainingRun RunLike(MixtureState like, int components, FitOptions options, RowSource data) => new(
        options with { Family = like.Model.Family, NumberOfClusters = components, InitialMixture = like, Progress = null }, data);

    /// <summary>The best of several starts of one size, after a short run.</summary>
    public static Candidate Winner(Candidate[] starts, TrainingRun run)
    {
        run.Clusters = starts[0].Model.Count;
        return new Race(run).Winner(starts, StepsPerRound);
    }

    private static MixtureState FromInitial(FitOptions options, RowSource data)
    {
        MixtureState initial = options.InitialMixture!;
        var clusters = new ClusterScorer(initial.Model, initial.Groups);
        MixtureModel model = initial.Model.Clone();
        model.Roles = [.. Enumerable.Range(0, model.Count).Select(k => new Role(
            options.Labels is null ? 0 : model.RoleOf(k).Label, options.Fixed.GetValueOrDefault(clusters.ClusterOf(k))))];
        int further = options.NumberOfClusters - clusters.Count;
        if (further > 0)
        {
            // The further clusters are started in the scales of these rows, and with the trainer's own settings.
            FitOptions own = options with { NumberOfClusters = model.Count };
            TrainingRun run = model.Encoder is null ? new(own, data) : RunLike(initial, model.Count, options, data);
            model = Starts.From(model, run, data.Sample.All.Take(0, 1)).Model;
            model = Winner([.. FurtherClusters.Propose(model, further, run)], run).Model;
        }

        return initial with
        {
            Model = model,
            Groups = initial.Groups is [] ? [] : [.. initial.Groups, .. Enumerable.Range(clusters.Count, Math.Max(0, further))],
        };
    }

    private static string? Problem(FitOptions options, int cluster, FixedParts parts)
    {
        MixtureModel model = options.InitialMixture!.Model;
        int clusters = new ClusterScorer(model, options.InitialMixture.Groups).Count;
        FixedParts distribution = parts & FixedParts.Distribution;
        return cluster < 0 || cluster >= clusters || (parts & ~FixedParts.All) != 0
                ? $"`Fixed` has {parts} for the index {cluster}. The `InitialMixture` has the indices 0 to {clusters - 1}."
            : options.Family.IsVariational
                ? "A variational fit has a posterior over every parameter, so none can be fixed. Leave out one of the two."
            : options.Family.HasGatedWeights && parts.HasFlag(FixedParts.Weight)
                ? "With a gate, a cluster's weight depends on the features and cannot be fixed. Fix its distribution alone."
            : distribution is FixedParts.Mean or FixedParts.Covariance
                && (model.Only<IPartlyFixable>() is null || model.Encoder is not null)
                ? $"Only a Gaussian cluster can have its {distribution} alone fixed. Fix its whole distribution."
            : distribution.HasFlag(FixedParts.Covariance) && model.Blocks.Any(one => one.Block.FreeParameters.Shared > 0)
                ? "These clusters share parameters, so one's cannot be fixed. Use a full, diagonal or spherical covariance."
            : options.NumberOfClusters > clusters && options.Fixed.Values.Count(one => one.HasFlag(FixedParts.Weight)) == clusters
                ? "The fixed weights sum to 1, which leaves the further clusters nothing. Let at least one weight be learned."
            : null;
    }
}
