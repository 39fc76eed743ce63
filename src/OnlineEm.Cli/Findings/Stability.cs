using MathNet.Numerics.Distributions;
using OnlineEm.Cli.Models;
using OnlineEm.Rows;

namespace OnlineEm.Cli.Findings;

/// <summary>
/// Whether each cluster is found again in resampled rows (Hennig, 2007, "Cluster-wise assessment of cluster stability").
/// </summary>
/// <remarks>
/// Each resample is a bootstrap sample with its repeats dropped, since ties would make clusters of their own. The chosen model is
/// fitted to it from fresh starts, and each cluster is matched with the new one that has the highest Jaccard index with it.
/// </remarks>
/// <param name="Resamples">The number of fits that were made.</param>
/// <param name="Jaccard">[clusters]: the mean index, or NaN for a cluster with too few sampled rows to tell.</param>
internal sealed record Stability(int Resamples, double[] Jaccard)
{
    public const int UsualResamples = 20;

    private const double Stable = 0.75;
    private const int FewestResamples = 5;
    private const int FewestSampledRows = 10;

    // The most resamples x rows x parameters. A count of work, unlike a clock, gives the same report on every run.
    private const double Budget = 1e8;

    // The chance that a bootstrap sample holds a given row.
    private static readonly double Kept = 1 - Math.Exp(-1);

    /// <summary>The clusters whose index is below that of a stable one.</summary>
    public IEnumerable<int> Unsteady => Enumerable.Range(0, Jaccard.Length).Where(k => Math.Round(Jaccard[k], 2) < Stable);

    /// <summary>The resamples to make unless the user says: fewer for a large model, and none for a very large one.</summary>
    public static int Affordable(Mixture mixture, Survey survey) =>
        Math.Min(UsualResamples, Budget / survey.Sample.Count / mixture.NumberOfParameters) is var count and >= FewestResamples
            ? (int)count
            : 0;

    public static Stability Of(ModelFile model, Survey survey, int resamples, TrainingOptions given)
    {
        int clusters = model.Mixture.NumberOfClusters;
        Random random = Draw.Generator(given.Seed ?? 0);
        bool areCounts = AreCounts(model, survey, given.WeightKind);
        double Thin(double weight) =>
            areCounts && weight > 1 ? DrawCount(weight, random)
            : random.NextDouble() < Kept ? weight
            : 0;
        var indices = new List<double[]>();
        for (int i = 0; i < resamples; i++)
        {
            SurveyRow[] rows =
            [
                .. survey.Sample.Select(row => row with { Weight = Thin(row.Weight) }).Where(row => row.Weight > 0),
            ];
            var options = new TrainingOptions
            {
                NumberOfClusters = clusters,
                Seed = random.Next(),
                WeightKind = areCounts ? WeightKind.Counts : WeightKind.Sampling,
                NumberOfThreads = given.NumberOfThreads,
                CancellationToken = given.CancellationToken,
            };
            if (Refit(model, rows, options) is { } refit)
            {
                int Label(SurveyRow row) =>
                    ModelFile.IsOutlier(refit.GetNoiseProbability(row.Cells)) ? -1 : refit.Predict(row.Cells);
                indices.Add(
                    BestJaccard([.. rows.Select(row => (row.IsOutlier ? -1 : row.Cluster, Label(row), row.Weight))], clusters)
                );
            }
        }

        // A small cluster of a large table is absent from the sample, which says nothing against it.
        bool IsSampled(int k) =>
            survey.Sample.Count == survey.Rows || survey.Sample.Count(row => row.Cluster == k) >= FewestSampledRows;
        double Mean(int k) => indices.Select(one => one[k]).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();
        return new(indices.Count, [.. Enumerable.Range(0, clusters).Select(k => IsSampled(k) ? Mean(k) : double.NaN)]);
    }

    /// <summary>
    /// [clusters]: each old cluster's highest index with a new one, or NaN if it has no rows. A label of -1 is none.
    /// </summary>
    public static double[] BestJaccard((int Old, int New, double Weight)[] rows, int clusters)
    {
        Dictionary<TKey, double> Totals<TKey>(Func<(int Old, int New, double Weight), TKey> key)
            where TKey : notnull => rows.AggregateBy(key, 0.0, (sum, row) => sum + row.Weight).ToDictionary();
        Dictionary<int, double> olds = Totals(row => row.Old),
            news = Totals(row => row.New);
        double[] best = [.. Enumerable.Range(0, clusters).Select(k => olds.ContainsKey(k) ? 0 : double.NaN)];
        foreach (
            ((int old, int next), double shared) in Totals(row => (row.Old, row.New)).Where(pair => pair.Key is ( >= 0, >= 0))
        )
        {
            best[old] = Math.Max(best[old], shared / (olds[old] + news[next] - shared));
        }

        return best;
    }

    /// <summary>The customary reading of a mean index.</summary>
    public static string Verdict(double jaccard) =>
        Math.Round(jaccard, 2) switch
        {
            >= 0.85 => "very stable",
            >= Stable => "stable",
            >= 0.6 => "doubtful",
            >= 0 => "unstable",
            _ => "too few rows to tell",
        };

    // A count is that many observations, each of which is kept or dropped by itself. A large one has the normal approximation.
    private static double DrawCount(double count, Random random) =>
        count < 100 ? Binomial.Sample(random, Kept, (int)Math.Round(count))
        : Math.Round(Normal.Sample(random, count * Kept, Math.Sqrt(count * Kept * (1 - Kept))));

    private static bool AreCounts(ModelFile model, Survey survey, WeightKind kind) =>
        model.Mixture.Family.ObservationMass > 0 ? model.Mixture.Family.ObservationMass == 1
        : kind == WeightKind.Automatic
            ? survey.Sample.TrueForAll(row => double.IsInteger(row.Weight)) && survey.Sample.Exists(row => row.Weight == 1)
        : kind == WeightKind.Counts;

    // Null if the resample cannot be fitted, as when it has fewer distinct rows than there are clusters.
    private static Mixture? Refit(ModelFile model, SurveyRow[] rows, TrainingOptions options)
    {
        int width = model.Mixture.Dimension;
        try
        {
            var job = new TrainingJob(AsChosen(model.Mixture), options, model.Columns);
            double[] cells = [.. rows.SelectMany(row => row.Cells)];
            return SpanRows.Use(cells, width, [.. rows.Select(row => row.Weight)], open => job.Fit(open, width));
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private static MixtureFamily AsChosen(Mixture mixture) =>
        mixture is TableMixture table
            ? new TableFamily
            {
                Columns = table.Columns,
                Covariance = table.Covariance,
                NumberOfFactors = table.NumberOfFactors,
                HasNoiseComponent = table.Model.HasNoise,
                MergesComponents = table.NumberOfComponents > table.NumberOfClusters,
            }
            : mixture.Family;
}
