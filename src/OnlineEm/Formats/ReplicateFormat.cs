using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Results;

namespace OnlineEm.Formats;

/// <summary>The saved replicates of a bootstrap.</summary>
internal static class ReplicateFormat
{
    public static void Write(BinaryWriter writer, Replicates replicates)
    {
        writer.WriteList(replicates.Fits, fit =>
        {
            writer.WriteParameters(fit.Model);
            writer.WriteStatistics(fit.History);
        });
        writer.Write(replicates.Seed);
        writer.Write(replicates.AreCounts);
    }

    public static Replicates Read(BinaryReader reader, MixtureModel like) => new(
        reader.ReadList(() => (reader.ReadParameters(like), reader.ReadStatistics(like))),
        reader.ReadInt32(),
        reader.ReadBoolean());
}
