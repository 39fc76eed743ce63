using System.IO.Compression;
using System.Text.Json;
using Microsoft.ML;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.AspNetCore.Learning;

/// <summary>Saves a served model again, with a mixture that has learned more.</summary>
internal static class SuccessorZip
{
    public static byte[] Of(ServedModel model, Mixture mixture)
    {
        using var stream = new MemoryStream();
        model.Context.Model.Save(model.Pipeline.WithMixture(mixture), model.Inputs.Schema, stream);
        using (var earlier = new ZipArchive(new MemoryStream(model.Zip)))
        using (var next = new ZipArchive(stream, ZipArchiveMode.Update, leaveOpen: true))
        {
            foreach (ZipArchiveEntry entry in earlier.Entries.Where(IsTools))
            {
                using Stream source = entry.Open(), copy = next.CreateEntry(entry.FullName).Open();
                source.CopyTo(copy);
            }

            using Stream training = next.CreateEntry(Profile.Entry).Open();
            JsonSerializer.Serialize(training, model.Training);
        }

        return stream.ToArray();
    }

    // The tool keeps a table's marks of missing values, among other things, in entries that ML.NET passes over.
    private static bool IsTools(ZipArchiveEntry entry) => entry.FullName.StartsWith("OnlineEm.Cli/", StringComparison.Ordinal);
}
