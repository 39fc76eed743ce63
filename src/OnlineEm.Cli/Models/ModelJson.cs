using System.Text.Json;
using System.Text.Json.Nodes;
using OnlineEm.Families.Elliptical;

namespace OnlineEm.Cli.Models;

/// <summary>What <c>describe --json</c> prints. Scripts rely on these names, so they may be added to but never changed.</summary>
internal static class ModelJson
{
    public static string Of(ModelFile model)
    {
        (Mixture mixture, TrainingReport report) = (model.Mixture, model.Mixture.Report);
        return new JsonObject
        {
            ["family"] = mixture.Family.Id,
            ["covariance"] = Covariance(mixture),
            ["numberOfClusters"] = mixture.NumberOfClusters,
            ["numberOfParameters"] = mixture.NumberOfParameters,
            ["columns"] = List(model.Columns.Take(model.Names.FeatureCount(mixture)), name => name),
            ["labelColumn"] = model.Names.Label,
            ["weightColumn"] = model.Names.Weight,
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
            ["warnings"] = List(Advice.Warnings(model), warning => warning),
            ["clusters"] = List(Enumerable.Range(0, mixture.NumberOfClusters), k => Cluster(mixture, k)),
            ["candidates"] = List(mixture.Candidates, Candidate),
        }.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" });
    }

    public static string? Covariance(Mixture mixture) => Name(mixture.Family.Shape);

    public static string? Name(CovarianceShape? shape) => shape?.ToString().ToLowerInvariant();

    private static JsonObject Cluster(Mixture mixture, int k)
    {
        (string Name, JsonNode? Value)[] own = mixture switch
        {
            GaussianMixture m =>
            [
                ("mean", Vector(m.GetMean(k))),
                ("variances", Vector(m.GetVariances(k))),
                ("covariance", Matrix(m, () => m.GetCovariance(k))),
            ],
            StudentTMixture m => [.. Latent(m, k), ("degreesOfFreedom", Number(m.GetDegreesOfFreedom(k)))],
            SkewedNormalMixture m => [.. Latent(m, k), ("skew", Vector(m.GetSkew(k)))],
            NormalInverseGaussianMixture m => [.. Latent(m, k), ("skew", Vector(m.GetSkew(k))), ("shape", Number(m.GetShape(k)))],
            PoissonMixture m => [("means", Vector(m.GetMeans(k)))],
            BernoulliMixture m => [("probabilities", Vector(m.GetProbabilities(k)))],
            MultinomialMixture m => [("probabilities", Vector(m.GetProbabilities(k)))],
            ExponentialMixture m => [("rates", Vector(m.GetRates(k)))],
            GammaMixture m => [("shapes", Vector(m.GetShapes(k))), ("scales", Vector(m.GetScales(k)))],
            BetaMixture m => [("alphas", Vector(m.GetAlphas(k))), ("betas", Vector(m.GetBetas(k)))],
            BoltzmannMixture m => [("biases", Vector(m.GetBiases(k))), ("interactions", Matrix(m, () => m.GetInteractions(k)))],
            RegressionMixture m =>
            [
                ("intercept", Number(m.GetIntercept(k))),
                ("interceptStandardError", Number(m.GetInterceptStandardError(k))),
                ("coefficients", Vector(m.GetCoefficients(k))),
                ("standardErrors", Vector(m.GetStandardErrors(k))),
                ("noiseVariance", Number(m.GetNoiseVariance(k))),
            ],
            _ => [],
        };
        return new JsonObject([
            new("label", k + 1),
            new("weight", mixture.Weights[k]),
            .. own.Select(one => KeyValuePair.Create(one.Name, one.Value)),
        ]);
    }

    private static (string, JsonNode?)[] Latent(LatentNormalMixture mixture, int k) =>
        [
            ("location", Vector(mixture.GetLocation(k))),
            ("scaleDiagonal", Vector(mixture.Model.Only<EllipticalBlock>()!.Variances(k))),
            ("scaleMatrix", Matrix(mixture, () => mixture.GetScaleMatrix(k))),
        ];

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
            ["isChosen"] = candidate.IsChosen,
        };

    // A diagonal model may have far too many columns to spell out its zeros.
    private static JsonArray? Matrix(Mixture mixture, Func<double[,]> get) =>
        Covariance(mixture) is "diagonal" or "spherical" ? null : List(get().Cast<double>().Chunk(mixture.Dimension), Vector);

    private static JsonArray Vector(IEnumerable<double> values) => List(values, Number);

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    private static JsonNode? Number(double value) => double.IsFinite(value) ? value : null;
}
