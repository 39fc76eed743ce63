using System.IO.Compression;
using System.Text.Json;
using OnlineEm.ML;
using OnlineEm.ML.Scoring;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>
/// What a model makes of some rows. The rows have drifted if that differs from what it made of its training rows.
/// </summary>
/// <param name="Rows">Their number, or their total weight.</param>
/// <param name="MeanLogDensity">Their mean log-density, if it is known.</param>
/// <param name="ClusterShares">The mean of each of their posteriors.</param>
internal sealed record Profile(double Rows, double? MeanLogDensity, double[] ClusterShares)
{
    /// <summary>The zip entry in which a model that has gone on learning keeps the profile of its first training.</summary>
    public const string Entry = "OnlineEm.AspNetCore/training.json";

    public static Profile OfTraining(byte[] zip, MixtureTransformer step)
    {
        using var archive = new ZipArchive(new MemoryStream(zip));
        using Stream? saved = archive.GetEntry(Entry)?.Open();
        if (saved is not null)
        {
            return JsonSerializer.Deserialize<Profile>(saved)!;
        }

        (Mixture mixture, TrainingReport report) = (step.Mixture, step.Mixture.Report);
        var slots = ClusterSlots.Of([.. Enumerable.Range(0, mixture.NumberOfClusters).Select(mixture.NameOf)], step.Names.Keys);
        double[] shares = new double[slots.Count];
        foreach ((int slot, double weight) in slots.OfCluster.Zip(mixture.Weights))
        {
            shares[slot] = weight;
        }

        double mean = report.LogLikelihood / report.TotalWeight;
        return new(report.TotalWeight, double.IsFinite(mean) ? mean : null, shares);
    }
}
