using OnlineEm.Expectation;
using OnlineEm.Formats;
using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Streams;

namespace OnlineEm;

/// <summary>
/// A mixture model. It is immutable, so any number of threads can score with it. Each family has a subclass, such as
/// <see cref="GaussianMixture"/>, that gives the clusters' parameters.
/// </summary>
/// <remarks>
/// Clusters are indexed from 0 here; ML.NET's <c>PredictedLabel</c> is the index plus 1. A first fit orders them by falling
/// weight, and updates keep their indices.
/// </remarks>
public abstract class Mixture
{
    private readonly Lazy<double?> _threshold;

    private protected Mixture(MixtureState state)
    {
        State = state with { Report = state.Report.With(state.Report.Warnings.Select(one => one.Naming(state.ColumnNames))) };
        _threshold = new(() => state.Scores?.Threshold());
        Scorer = new ClusterScorer(state.Model, state.Groups);
        Weights = Scorer.Weights().AsReadOnly();
        Report = state.Groups is []
            ? State.Report
            : State.Report.With(State.Report.Warnings.Select(one => one.Grouped(state.Groups)));
        FeatureNames = state.FeatureNames.AsReadOnly();
        string?[] classes = new string?[NumberOfClusters];
        foreach ((int component, Role role) in state.Model.Roles.Index().Where(one => one.Item.Label > 0))
        {
            classes[Scorer.ClusterOf(component)] = state.Classes[role.Label - 1];
        }

        ClassNames = classes.AsReadOnly();
    }

    /// <summary>The family, with the settings that the model was fitted with.</summary>
    public MixtureFamily Family => Model.Family;

    /// <summary>The number of clusters, K.</summary>
    public int NumberOfClusters => Scorer.Count;

    /// <summary>The length of a row.</summary>
    public int Dimension => Model.Width;

    /// <summary>The number of free parameters, as AIC and BIC count them.</summary>
    public int NumberOfParameters => Model.FreeParameters;

    /// <summary>[clusters]: each cluster's share of the rows.</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>The share of the rows that the noise component takes, or 0. <see cref="Weights"/> divides the rest.</summary>
    public double NoiseWeight => Model.NoiseWeight;

    /// <summary>The name of each feature, from the slot names of the ML.NET column. It is empty if there were none.</summary>
    public IReadOnlyList<string> FeatureNames { get; }

    /// <summary>[clusters]: the class whose labelled rows each cluster holds, or null for one that no label names.</summary>
    public IReadOnlyList<string?> ClassNames { get; }

    /// <summary>The number of bootstrap replicates behind <see cref="MixtureEstimates.Estimate"/>, or 0.</summary>
    public int NumberOfReplicates => State.Replicates.Fits.Length;

    /// <summary>
    /// The total weight of the rows learned from, over the first fit and every update, less what has been forgotten.
    /// </summary>
    public double WeightLearned => State.History.TotalMass;

    /// <summary>How the last fit or update went: log-likelihood, AIC, BIC, stop reason and warnings.</summary>
    public TrainingReport Report { get; }

    /// <summary>Every model that <see cref="TrainingOptions.Selection"/> tried. It is empty if there was no selection.</summary>
    public IReadOnlyList<SelectionCandidate> Candidates => State.Candidates.AsReadOnly();

    /// <summary>
    /// The anomaly score, minus the log-density, that the <see cref="TrainingOptions.AnomalyShare"/> of rows exceed. It follows
    /// updates. It is null if no share was set.
    /// </summary>
    public double? AnomalyThreshold => _threshold.Value;

    internal MixtureState State { get; }

    internal Mixture[] Replicates => field ??= Array.ConvertAll(State.Replicates.Fits, fit => Of(State.OfReplicate(fit)));

    internal ClusterScorer Scorer { get; }

    internal MixtureModel Model => State.Model;

    /// <summary>Reads a mixture written by <see cref="Save"/>, and leaves the stream just after it.</summary>
    /// <param name="stream">The saved model.</param>
    /// <exception cref="InvalidDataException">The data is damaged, is no mixture, or comes from a newer version.</exception>
    public static Mixture Load(Stream stream) => Of(Envelope.Read(Guard.NotNull(stream), MixtureFormat.Read));

    /// <summary>The number that stands for a text in a row, the same in every model. Empty text gives NaN.</summary>
    /// <remarks>ML.NET's text columns are read this way, so a model fitted to them takes such numbers in a span.</remarks>
    /// <param name="text">The text. Case and spaces count.</param>
    public static double GetLevelValue(ReadOnlySpan<char> text) => TextCode.Of(text);

    /// <summary>The text that a value from <see cref="Sample"/> stands for, or null if it is a plain number or missing.</summary>
    /// <param name="value">A value of a row.</param>
    public string? GetLevelText(double value) => State.LevelTexts.GetValueOrDefault(value);

    /// <summary>Writes the model, with all that <see cref="Update"/> needs to go on learning.</summary>
    /// <param name="stream">Where to write. It is left open.</param>
    public void Save(Stream stream) => Envelope.Write(Guard.NotNull(stream), writer => MixtureFormat.Write(writer, State));

    /// <summary>The log of the mixture's density or probability, or NaN if the row cannot be scored.</summary>
    /// <param name="row">[dimension].</param>
    public double LogDensity(ReadOnlySpan<double> row) => Scorer.Summarize(new Row(row)).LogDensity;

    /// <summary>The index of the most probable cluster, or -1 if the row cannot be scored.</summary>
    /// <param name="row">[dimension].</param>
    public int Predict(ReadOnlySpan<double> row) => Scorer.Summarize(new Row(row)).Cluster;

    /// <summary>Gives the probability that the row belongs to each cluster.</summary>
    /// <param name="row">[dimension].</param>
    /// <param name="posteriors">[clusters]: receives the probabilities, or NaN if the row cannot be scored.</param>
    /// <returns>The row's <see cref="LogDensity"/>.</returns>
    public double GetPosteriors(ReadOnlySpan<double> row, Span<double> posteriors)
    {
        Guard.Length(posteriors.Length, NumberOfClusters, "one per cluster", nameof(posteriors));
        int best = Scorer.Rank(new Row(row), posteriors, out double logNoise);
        return Scorer.Normalize(posteriors, best, logNoise, posteriors);
    }

    /// <summary>The probability that the row is an outlier from the noise component. It is 0 for a model without one.</summary>
    /// <remarks>The posteriors and <see cref="Predict"/> say where the row belongs if it is not.</remarks>
    /// <param name="row">[dimension].</param>
    public double GetNoiseProbability(ReadOnlySpan<double> row) => Scorer.Summarize(new Row(row)).NoiseProbability;

    /// <summary>Scores many rows at once, which is several times faster than one by one.</summary>
    /// <param name="rows">[rows, dimension], one row after another.</param>
    /// <param name="logDensities">[rows]: receives each row's log-density, or NaN if it cannot be scored.</param>
    /// <param name="posteriors">[rows, clusters] to receive the membership probabilities, or empty.</param>
    /// <param name="numberOfThreads">The threads to use; all cores by default.</param>
    public void ScoreRows(
        ReadOnlySpan<double> rows, Span<double> logDensities, Span<double> posteriors = default, int? numberOfThreads = null)
    {
        int count = SpanRows.CountRows(rows, Dimension);
        Guard.Length(logDensities.Length, count, "one per row", nameof(logDensities));
        if (!posteriors.IsEmpty)
        {
            Guard.Length(posteriors.Length, (long)count * NumberOfClusters, "one per row and cluster", nameof(posteriors));
        }

        Guard.AtLeast(numberOfThreads, 1, nameof(numberOfThreads));
        BlockScorer.Score(Scorer, rows, logDensities, posteriors, numberOfThreads ?? Environment.ProcessorCount);
    }

    /// <summary>Gives the distribution of a row's missing cells, given its others. Mark a column to predict as missing.</summary>
    /// <param name="row">[dimension], with NaN for each missing cell.</param>
    /// <exception cref="NotSupportedException">The family is multinomial, so a row's length is not modelled.</exception>
    public ConditionalDistribution Condition(ReadOnlySpan<double> row) => new(this, row);

    /// <summary>Draws rows from the clusters. No outliers are drawn from a noise component.</summary>
    /// <param name="count">The number of rows.</param>
    /// <param name="random">The source of randomness.</param>
    /// <param name="clusters">[count] to receive the index of the cluster that each row came from, or empty.</param>
    /// <returns>[count, dimension], one row after another.</returns>
    public double[] Sample(int count, Random random, Span<int> clusters = default)
    {
        ArgumentNullException.ThrowIfNull(random);
        Guard.Between(count, 0, Array.MaxLength / Dimension, nameof(count));
        if (!clusters.IsEmpty)
        {
            Guard.Length(clusters.Length, count, "one per row", nameof(clusters));
        }

        double[] rows = new double[count * Dimension];
        for (int i = 0; i < count; i++)
        {
            int component = Draw.Index(Model.Weights, random.NextDouble());
            Model.Sample(component, random, rows.AsSpan(i * Dimension, Dimension));
            if (!clusters.IsEmpty)
            {
                clusters[i] = Scorer.ClusterOf(component);
            }
        }

        return rows;
    }

    /// <summary>
    /// Goes on learning from more rows, each of which counts as much as a row learned before unless there is a half-life.
    /// </summary>
    /// <param name="rows">[rows, dimension], one row after another.</param>
    /// <param name="weights">[rows], or empty to give each row the weight 1.</param>
    /// <param name="options">The half-life, threads and cancellation.</param>
    /// <returns>A new model of the same type. This one is unchanged.</returns>
    public Mixture Update(ReadOnlySpan<double> rows, ReadOnlySpan<double> weights = default, UpdateOptions? options = null) =>
        SpanRows.Use(rows, Dimension, weights, open => UpdateFrom(open, options ?? new UpdateOptions()));

    /// <summary>The family's own public type around a state.</summary>
    internal static Mixture Of(MixtureState state) => FamilyDescription.Of(state.Model.Family).Wrap(state);

    internal Mixture UpdateFrom(
        Func<IRowReader> open, UpdateOptions options, string[]? columnNames = null, ClassList? classes = null)
    {
        MixtureState start = columnNames is [_, ..] ? State with { ColumnNames = columnNames } : State,
            updated = Updating.Run(start, open, options, classes);
        return ReferenceEquals(updated, start) ? this : Of(updated);
    }

    /// <summary>Copies a row, with each missing cell replaced by its expected value if its block can give one.</summary>
    internal void FillGaps(ReadOnlySpan<double> row, Span<double> imputed)
    {
        Guard.Length(imputed.Length, Dimension, "one per column", nameof(imputed));
        using var posteriors = new Rented<double>(Model.Count);
        RowScorer.GetPosteriors(Model, new Row(row), posteriors.Span);
        row.CopyTo(imputed);
        Model.Impute(imputed, posteriors.Span);
    }

    /// <summary>A cluster's class, or else its number from 1.</summary>
    internal string NameOf(int cluster) => ClassNames[cluster] ?? $"Cluster {cluster + 1}";

    internal byte[] ToBytes() => Envelope.ToBytes(writer => MixtureFormat.Write(writer, State));

    private protected TBlock Block<TBlock>() where TBlock : Block => (TBlock)Model.Blocks[0].Block;

    /// <summary>The first <see cref="Dimension"/> parameters of a cluster.</summary>
    private protected double[] PerColumn(int cluster) => Block<Block>().ParametersOf(Checked(cluster))[..Dimension].ToArray();

    private protected int Checked(int cluster) => Guard.Between(cluster, 0, NumberOfClusters - 1, nameof(cluster));
}
