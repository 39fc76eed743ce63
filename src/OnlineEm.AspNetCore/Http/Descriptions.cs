using Microsoft.ML.Data;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.AspNetCore.Http;

/// <summary>The answer of <c>GET /model</c>.</summary>
internal sealed record ModelDescription(
    string Version,
    string Family,
    int Features,
    IReadOnlyList<double> Weights,
    double WeightLearned,
    double? AnomalyThreshold,
    long? RowsLearned,
    IReadOnlyDictionary<string, string> Columns,
    string?[]? Classes,
    Profile Training,
    Profile? Recent)
{
    public static ModelDescription Of(HostedModel hosted)
    {
        (ServedModel model, RecentRows recent) = hosted.Store.Live;
        return new(
            model.Version,
            model.Mixture.Family.Id,
            model.Inputs.ListColumn?.Type is VectorDataViewType { Size: > 0 and int size } ? size : model.Mixture.Dimension,
            model.Mixture.Weights,
            model.Mixture.WeightLearned,
            model.Mixture.AnomalyThreshold,
            hosted.Learning?.RowsLearned,
            model.Inputs.Features.ToDictionary(column => column.Name, column => column.Type.ToString()!),
            model.Results.Classes.Any(name => name is not null) ? model.Results.Classes : null,
            model.Training,
            recent.Profile);
    }
}

/// <summary>A server is healthy while it has its models. A reload error means that one is not the zip on disk.</summary>
/// <remarks>The version is the first model's. With several, each is also given by name.</remarks>
internal sealed record Health(string Status, string Version, string? ReloadError, Dictionary<string, Health>? Models)
{
    public static Health Of(params HostedModel[] models) => new(
        "healthy",
        models[0].Store.Current.Version,
        models.Select(model => model.Store.ReloadError).FirstOrDefault(error => error is not null),
        models.Length > 1 ? models.ToDictionary(model => model.Name, model => Of(model)) : null);
}
