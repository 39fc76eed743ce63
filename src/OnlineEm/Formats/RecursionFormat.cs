using OnlineEm.Model;
using OnlineEm.Results;

namespace OnlineEm.Formats;

/// <summary>The section from which a mini-batch or row-by-row run resumes.</summary>
internal static class RecursionFormat
{
    public static void Write(BinaryWriter writer, RecursionState state)
    {
        writer.WriteParameters(state.Model);
        writer.WriteStatistics(state.Running);
        writer.Write(state.Seed);
        writer.Write(state.SortsClusters);
        writer.Write(state.Steps);
        writer.Write(state.Passes);
        writer.Write(state.LogLikelihood);
        writer.Write(state.Start.HasValue);
        if (state.Start is var (start, statistics, resets))
        {
            writer.WriteParameters(start);
            writer.WriteStatistics(statistics);
            writer.Write(resets);
        }

        writer.Write(state.Average.HasValue);
        if (state.Average is var (average, count))
        {
            writer.WriteParameters(average);
            writer.Write(count);
        }
    }

    public static RecursionState Read(BinaryReader reader, MixtureModel like) =>
        new(reader.ReadParameters(like), reader.ReadStatistics(like), reader.ReadInt32(), reader.ReadBoolean())
        {
            Steps = Guard.AtLeast(reader.ReadInt64(), 0, "The number of steps"),
            Passes = reader.ReadInt32(),
            LogLikelihood = reader.ReadDouble(),
            Start = reader.ReadBoolean() ? (reader.ReadParameters(like), reader.ReadStatistics(like), reader.ReadInt32()) : null,
            Average = reader.ReadBoolean() ? (reader.ReadParameters(like), reader.ReadInt64()) : null,
        };
}
