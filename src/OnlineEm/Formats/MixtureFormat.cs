using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Results;

namespace OnlineEm.Formats;

/// <summary>The sections of a saved mixture, as docs/model-format.md describes them.</summary>
internal static class MixtureFormat
{
    private static readonly string[] Required =
        ["family", "scales", "parameters", "statistics", "anomalies", "groups", "roles"];

    /// <summary>Writes a whole body. The last argument writes the sections that a zip or a checkpoint adds.</summary>
    public static void Write(BinaryWriter writer, MixtureState state, Action? writeMore = null)
    {
        void Section(string tag, bool isPresent, Action write)
        {
            if (isPresent)
            {
                Sections.Write(writer, tag, Required.Contains(tag), write);
            }
        }

        Section("family", true, () => writer.WriteFamily(state.Model.Family));
        Section("scales", true, () => writer.WriteScales(state.Model.Scales));
        Section("parameters", true, () => writer.WriteParameters(state.Model));
        Section("statistics", true, () =>
        {
            writer.WriteStatistics(state.History);
            writer.Write(state.Steps);
        });
        Section("report", true, () => WriteReport(writer, state.Report));
        Section("information", state.Information is not { Matrix: [], Forgetting: 1 }, () =>
        {
            writer.WriteDoubles(state.Information.Matrix);
            writer.Write(state.Information.Forgetting);
        });
        Section("feature-names", state.FeatureNames.Length > 0, () => writer.WriteList(state.FeatureNames, writer.Write));
        Section("selection", state.Candidates.Length > 0, () => writer.WriteList(state.Candidates, one => one.Write(writer)));
        Section("stopped-early", state.Candidates.Any(one => one.IsStoppedEarly), () =>
            Array.ForEach(state.Candidates, one => writer.Write(one.IsStoppedEarly)));
        Section("anomalies", state.Scores is not null, () => state.Scores!.Write(writer));
        Section("recursion", state.Recursion is not null, () => RecursionFormat.Write(writer, state.Recursion!));
        Section("groups", state.Groups.Length > 0, () => writer.WriteList(state.Groups, writer.Write));
        Section("choices", state.Choices.Length > 0, () => writer.WriteList(state.Choices, choice =>
        {
            Array.ForEach([choice.Topic, choice.Template], writer.Write);
            writer.WriteList(choice.Columns, writer.Write);
        }));
        Section("level-texts", state.LevelTexts.Count > 0, () => writer.WriteList([.. state.LevelTexts.OrderBy(one => one.Key)], one =>
        {
            writer.Write(one.Key);
            writer.Write(one.Value);
        }));
        Section("roles", state.Model.Roles.Length > 0, () => RoleFormat.Write(writer, state));
        Section("replicates", state.Replicates.Fits.Length > 0, () => ReplicateFormat.Write(writer, state.Replicates));
        writeMore?.Invoke();
        Sections.End(writer);
    }

    /// <summary>Reads the body of a mixture that was saved alone, in any format version.</summary>
    public static MixtureState Read(BinaryReader reader) =>
        Envelope.VersionOf(reader) == 1 ? Format1.Read(reader)
        : Read(reader, CheckpointFormat.Tag) is (var state, null) ? state
        : throw CheckpointFormat.IsNoModel();

    /// <summary>Reads a body of sections. It also returns a reader on the section <c>furtherTag</c>, if present.</summary>
    public static (MixtureState State, BinaryReader? Further) Read(BinaryReader reader, string furtherTag)
    {
        Sections sections = Sections.Read(reader, [.. Required, furtherTag]);
        MixtureModel model =
            sections["parameters"].ReadParameters(sections["family"].ReadFamily(), sections["scales"].ReadScales());
        (string[] classes, double labelWeight) = sections.Find("roles") is { } roles ? RoleFormat.Read(roles, model) : ([], 1);
        BinaryReader statistics = sections["statistics"], report = sections["report"];
        MixtureWarning ReadWarning() => new(
            (MixtureWarningKind)report.ReadInt32(), report.ReadString(), report.ReadList(report.ReadInt32),
            report.ReadInt32() is >= 0 and int cluster ? cluster : null);
        Statistics history = statistics.ReadStatistics(model);
        var state = new MixtureState(model, history, statistics.ReadInt64(), ReadReport(report, model, ReadWarning))
        {
            Classes = classes,
            LabelWeight = labelWeight,
            Replicates =
                sections.Find("replicates") is { } replicates ? ReplicateFormat.Read(replicates, model) : Replicates.None,
            Information = sections.Find("information") is { } found
                ? new(ReadInformation(found, model), found.ReadDouble())
                : Information.None,
            FeatureNames = sections.Find("feature-names") is { } names ? names.ReadList(names.ReadString) : [],
            Candidates = sections.Find("selection") is { } table ? table.ReadList(() => SelectionCandidate.Read(table)) : [],
            Scores = sections.Find("anomalies") is { } scores ? ScoreSketch.Read(scores) : null,
            Recursion = sections.Find("recursion") is { } recursion ? RecursionFormat.Read(recursion, model) : null,
            Groups = sections.Find("groups") is { } groups ? ReadGroups(groups, model.Count) : [],
            Choices = sections.Find("choices") is { } choices
                ? choices.ReadList(() => new Choice(choices.ReadString(), choices.ReadString(), choices.ReadList(choices.ReadInt32)))
                : [],
            LevelTexts = (sections.Find("level-texts") is { } texts ? texts.ReadList(() => (texts.ReadDouble(), texts.ReadString())) : [])
                .ToDictionary(),
        };
        if (sections.Find("stopped-early") is { } stopped)
        {
            Array.ForEach(state.Candidates, one => one.IsStoppedEarly = stopped.ReadBoolean());
        }

        return (state, sections.Find(furtherTag));
    }

    public static double[] ReadInformation(BinaryReader reader, MixtureModel model) =>
        reader.ReadDoubles() is var matrix && (matrix.Length == 0 || matrix.Length == Math.Pow(model.FreeParameters + 1, 2))
            ? matrix
            : throw Envelope.Damaged("its information matrix has the wrong size");

    public static TrainingReport ReadReport(BinaryReader reader, MixtureModel model, Func<MixtureWarning> readWarning) => new()
    {
        LogLikelihood = reader.ReadDouble(),
        IsLogLikelihoodEstimated = reader.ReadBoolean(),
        LogLikelihoodTrace = [.. reader.ReadDoubles()],
        StopReason = (StopReason)reader.ReadInt32(),
        RowsRead = reader.ReadInt64(),
        RowsSkipped = reader.ReadInt64(),
        TotalWeight = reader.ReadDouble(),
        Warnings = reader.ReadList(readWarning),
        NumberOfParameters = model.FreeParameters,
    };

    private static int[] ReadGroups(BinaryReader reader, int components)
    {
        int[] groups = reader.ReadList(() => Guard.Between(reader.ReadInt32(), 0, components - 1, "A component's cluster"));
        return groups.Length == components && groups.Distinct().Count() == groups.Max() + 1
            ? groups
            : throw Envelope.Damaged("its clusters do not match its components");
    }

    private static void WriteReport(BinaryWriter writer, TrainingReport report)
    {
        writer.Write(report.LogLikelihood);
        writer.Write(report.IsLogLikelihoodEstimated);
        writer.WriteDoubles([.. report.LogLikelihoodTrace.Select(value => Math.Max(value, double.MinValue))]);
        writer.Write((int)report.StopReason);
        Array.ForEach([report.RowsRead, report.RowsSkipped], writer.Write);
        writer.Write(report.TotalWeight);
        writer.WriteList(report.Warnings, warning =>
        {
            writer.Write((int)warning.Kind);
            writer.Write(warning.Template);
            writer.WriteList(warning.Columns, writer.Write);
            writer.Write(warning.Cluster ?? -1);
        });
    }
}
