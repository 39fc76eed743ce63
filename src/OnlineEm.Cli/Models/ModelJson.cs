using System.Text.Json;
using System.Text.Json.Nodes;
using OnlineEm.Cli.Findings;

namespace OnlineEm.Cli.Models;

/// <summary>What <c>describe --json</c> prints. Scripts rely on these names, so they may be added to but never changed.</summary>
internal static class ModelJson
{
    public static string Of(ModelFile model)
    {
        (Mixture mixture, TrainingReport report) = (model.Mixture, model.Mixture.Report);
        ModelWarning[] warnings = [.. ModelWarning.Of(model)];
        return new JsonObject
        {
            ["family"] = mixture.Family.Id,
            ["covariance"] = Covariance(mixture),
            ["numberOfClusters"] = mixture.NumberOfClusters,
            ["numberOfParameters"] = mixture.NumberOfParameters,
            ["columns"] = List(model.Columns.Take(model.Names.FeatureCount(mixture)), name => name),
            ["labelColumn"] = model.Names.Label,
            ["weightColumn"] = model.Names.Weight,
            ["classColumn"] = model.Names.Classes,
            ["lowerBound"] = Number((mixture as GaussianMixture)?.LowerBound ?? double.NaN),
            ["numberOfReplicates"] = mixture.NumberOfReplicates,
            ["weightLearned"] = Number(mixture.WeightLearned),
            ["anomalyThreshold"] = Number(mixture.AnomalyThreshold ?? double.NaN),
            ["rowsRead"] = report.RowsRead,
            ["rowsSkipped"] = report.RowsSkipped,
            ["logLikelihood"] = Number(report.LogLikelihood),
            ["isLogLikelihoodEstimated"] = report.IsLogLikelihoodEstimated,
            ["aic"] = Number(report.Aic),
            ["bic"] = Number(report.Bic),
            ["stopReason"] = report.StopReason.ToString(),
            ["logLikelihoodTrace"] = Vector(report.LogLikelihoodTrace),
            ["warnings"] = List(warnings, warning => warning.Message),
            ["warningDetails"] = List(warnings, Warning),
            ["noiseWeight"] = Number(mixture.NoiseWeight),
            ["numberOfComponents"] = mixture.Model.Count,
            ["numberOfFactors"] = Factors(mixture),
            ["columnModels"] = mixture is TableMixture table ? List(table.Columns, one => Words.InKebabCase(one)) : null,
            ["levels"] = Levels(model),
            ["choices"] = List(Decision.All(model), Choice),
            ["clusters"] = List(Enumerable.Range(0, mixture.NumberOfClusters), k => Cluster(mixture, k)),
            ["candidates"] = List(mixture.Candidates, Candidate),
        }.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" });
    }

    public static string? Covariance(Mixture mixture) => Name(mixture.Family.Shape);

    public static string? Name(CovarianceShape? shape) => shape is { } known ? ShapeNames.Name(known) : null;

    private static JsonObject Cluster(Mixture mixture, int k) =>
        new([
            new("label", k + 1),
            new("weight", mixture.Weights[k]),
            .. FamilyDescription
                .Of(mixture.Family)
                .Parameters.Select(one => KeyValuePair.Create(one.Name, Value(one.Shape, one.Get(mixture, k)))),
            new("class", mixture.ClassNames[k]),
            new("bootstrap", mixture.NumberOfReplicates == 0 ? null : Bootstrap(mixture, k)),
        ]);

    // Each parameter's errors and intervals, in the shape of the parameter itself.
    private static JsonObject Bootstrap(Mixture mixture, int k) =>
        new(Uncertainty.Parameters(mixture).Select(parameter =>
        {
            ParameterEstimate[][]? rows = Uncertainty.Of(mixture, parameter, k);
            JsonNode? Part(Func<ParameterEstimate, double> get) =>
                Value(parameter.Shape, rows?.Select(row => row.Select(get).ToArray()).ToArray());
            return KeyValuePair.Create<string, JsonNode?>(parameter.Name, new JsonObject
            {
                ["standardError"] = Part(one => one.StandardError),
                ["lower"] = Part(one => one.Lower),
                ["upper"] = Part(one => one.Upper),
            });
        }));

    private static JsonNode? Value(ParameterShape shape, double[][]? rows) =>
        rows is null ? null
        : shape == ParameterShape.Number ? Number(rows[0][0])
        : shape == ParameterShape.Vector ? Vector(rows[0])
        : List(rows, Vector);

    private static int? Factors(Mixture mixture) =>
        mixture is TableMixture table ? table.NumberOfFactors
        : (int?)Array.Find(mixture.Family.Settings, setting => setting.Name == "factors")?.Value;

    // A parameter for each level, such as a cluster's shares, has the same shape.
    private static JsonArray? Levels(ModelFile model) =>
        model.Mixture is TableMixture or CategoricalMixture
            ? List(Enumerable.Range(0, model.Mixture.Dimension), j => List(model.LevelsOf(j) ?? [], level => level))
            : null;

    private static JsonObject Choice(Decision decision) =>
        new()
        {
            ["topic"] = decision.Topic,
            ["columns"] = List(decision.Columns, name => name),
            ["message"] = decision.Message,
        };

    private static JsonObject Warning(ModelWarning warning) =>
        new()
        {
            ["kind"] = warning.Kind,
            ["columns"] = List(warning.Columns, name => name),
            ["cluster"] = warning.Cluster + 1,
            ["message"] = warning.Message,
        };

    private static JsonObject Candidate(SelectionCandidate candidate) =>
        new()
        {
            ["numberOfClusters"] = candidate.NumberOfClusters,
            ["covariance"] = Name(candidate.Covariance),
            ["logLikelihood"] = Number(candidate.LogLikelihood),
            ["aic"] = Number(candidate.Aic),
            ["bic"] = Number(candidate.Bic),
            ["smallSampleBic"] = Number(candidate.SmallSampleBic),
            ["icl"] = Number(candidate.Icl),
            ["heldOutLogLikelihood"] = Number(candidate.HeldOutLogLikelihood),
            ["isDegenerate"] = candidate.IsDegenerate,
            ["isStoppedEarly"] = candidate.IsStoppedEarly,
            ["isChosen"] = candidate.IsChosen,
        };

    private static JsonArray Vector(IEnumerable<double> values) => List(values, Number);

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    private static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;
}
