using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Streams;

namespace OnlineEm.Formats;

/// <summary>A learner's checkpoint: a mixture and one more section. Format 1 has the tag first and the fields last.</summary>
internal static class CheckpointFormat
{
    public const string Tag = "checkpoint";

    public static InvalidDataException IsNoModel() =>
        new("The data is a learner's checkpoint, not a model. Open it with MixtureLearner.Resume.");

    public static void Write(BinaryWriter writer, LearnerState state) =>
        MixtureFormat.Write(writer, state.Mixture, () => Sections.Write(writer, Tag, isRequired: true, () =>
        {
            writer.Write(state.HalfLife ?? 0);
            writer.WriteParameters(state.Reviewed);
            RowFormat.Write(writer, state.Recent, state.Mixture.Classes.Length);
            writer.Write(state.RecentLearned);
            Array.ForEach([state.RowsLearned, state.RowsSkipped], writer.Write);
            writer.Write(state.Bookmark is not null);
            if (state.Bookmark is not null)
            {
                writer.Write(state.Bookmark);
            }
        }));

    public static LearnerState Read(BinaryReader body, string path)
    {
        (MixtureState? mixture, BinaryReader? reader) =
            Envelope.VersionOf(body) > 1 ? MixtureFormat.Read(body, Tag)
            : body.ReadString() == Tag ? (Format1.Read(body), body)
            : default;
        if (reader is null)
        {
            throw new InvalidDataException(
                $"'{path}' is a model, not a checkpoint. Open it with Mixture.Load, and start a new learner from that.");
        }

        double? halfLife = reader.ReadDouble() is not 0 and double rows ? UpdateOptions.CheckHalfLife(rows) : null;
        MixtureModel reviewed = reader.ReadParameters(mixture.Model);
        RowBlock recent = RowFormat.Read(reader, Learner.NewRecentRows(mixture.Model), mixture.Classes.Length);
        int learned = Guard.Between(reader.ReadInt32(), 0, recent.Count, "The number of rows learned");
        return new(mixture, halfLife, reviewed, recent, learned)
        {
            RowsLearned = reader.ReadInt64(),
            RowsSkipped = reader.ReadInt64(),
            Bookmark = reader.ReadBoolean() ? reader.ReadString() : null,
        };
    }
}
