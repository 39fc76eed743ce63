using OnlineEm.Anomalies;
using OnlineEm.Families;

namespace OnlineEm.Persistence;

/// <summary>The body of a saved mixture, as docs/model-format.md describes it.</summary>
internal static class MixtureFormat
{
    public static void Write(BinaryWriter writer, Mixture mixture)
    {
        (Components model, Statistics history, long steps, TrainingReport report) = mixture.State;
        writer.Write(model.Family.SavedId);
        model.Family.WriteSettings(writer);
        writer.WriteDoubles(model.Scales.Centres);
        writer.WriteDoubles(model.Scales.Spreads);
        writer.WriteDoubles(model.Scales.Grains);
        writer.WriteDoubles(model.Weights);
        writer.WriteDoubles(model.Parameters);
        writer.WriteDoubles(history.Masses);
        writer.WriteDoubles(history.Values);
        writer.Write(history.Rows);
        writer.Write(steps);
        Write(writer, report);
        writer.WriteDoubles(mixture.State.Information.Matrix);
        writer.Write(mixture.FeatureNames.Count);
        Array.ForEach(mixture.State.FeatureNames, writer.Write);
        writer.Write(mixture.Candidates.Count);
        Array.ForEach(mixture.State.Candidates, candidate => candidate.Write(writer));
        writer.Write(mixture.State.Scores?.Share ?? 0);
        mixture.State.Scores?.Write(writer);
        Sections.Write(writer, "scales", isRequired: false, () =>
        {
            writer.Write(model.Scales.IsProvisional);
            writer.WriteDoubles([.. model.Scales.EmptyColumns.Select(column => (double)column)]);
            writer.Write(mixture.State.Information.Forgetting);
        });
        if (mixture.State.Recursion is { } recursion)
        {
            Sections.Write(writer, "recursion", isRequired: false, () => RecursionFormat.Write(writer, recursion));
        }

        Sections.End(writer);
    }

    public static Mixture Read(BinaryReader reader)
    {
        MixtureFamily family = FamilyRegistry.Read(reader);
        double[] centres = reader.ReadDoubles();
        var scales = new ColumnScales(centres, reader.ReadDoubles(centres.Length), reader.ReadDoubles(centres.Length));
        double[] weights = reader.ReadDoubles(),
            parameters = reader.ReadDoubles();

        // Checked before the components are made, so that nothing much larger than the file is ever allocated.
        if (
            centres.Length == 0
            || weights.Length == 0
            || weights.Min() <= 0
            || parameters.Length != family.NumbersPerComponent(centres.Length) * (double)weights.Length
        )
        {
            throw Envelope.Damaged("its weights or sizes are not valid");
        }

        family.CheckSize(centres.Length, weights.Length);
        Components model = family.CreateComponents(scales, weights.Length);
        model.Load(weights, parameters);
        Statistics history = model.NewStatistics();
        reader.ReadDoubles(history.Masses.Length).CopyTo(history.Masses, 0);
        reader.ReadDoubles(history.Values.Length).CopyTo(history.Values, 0);
        history.Rows = reader.ReadInt64();
        var state = new MixtureState(model, history, reader.ReadInt64(), ReadReport(reader, model))
        {
            Information = new(reader.ReadDoubles()),
            FeatureNames = [.. Enumerable.Range(0, reader.ReadCount(leastBytesPerItem: 1)).Select(_ => reader.ReadString())],
            Candidates =
            [
                .. Enumerable.Range(0, reader.ReadCount(leastBytesPerItem: 62)).Select(_ => SelectionCandidate.Read(reader)),
            ],
            Scores = reader.ReadDouble() is not 0 and double share ? ScoreSketch.Read(reader, share) : null,
        };
        Sections? more = Envelope.VersionOf(reader) > 1 ? Sections.Read(reader, "scales", "recursion") : null;
        BinaryReader? flags = more?.Find("scales");
        scales = scales with
        {
            IsProvisional = flags?.ReadBoolean() ?? (history.Rows == 0 || (family is RegressionFamily && scales.Spreads.All(spread => spread == 1))),
            EmptyColumns = [.. (flags?.ReadDoubles() ?? []).Select(column => Guard.Between((int)column, 0, scales.Width - 1, "A column"))],
        };
        model = family.CreateComponents(scales, weights.Length);
        model.Load(weights, parameters);
        state = state with
        {
            Components = model,
            Information = state.Information with { Forgetting = flags?.ReadDouble() ?? 1 },
            Recursion = more?.Find("recursion") is { } recursion ? RecursionFormat.Read(recursion, model) : null,
        };
        return state.Information.Matrix.Length == 0 || state.Information.Matrix.Length == Math.Pow(model.FreeParameters + 1, 2)
            ? state.ToMixture()
            : throw Envelope.Damaged("its information matrix has the wrong size");
    }

    private static void Write(BinaryWriter writer, TrainingReport report)
    {
        writer.Write(report.LogLikelihood);
        writer.Write(report.IsLogLikelihoodEstimated);
        writer.WriteDoubles([.. report.LogLikelihoodTrace.Select(value => Math.Max(value, double.MinValue))]);
        writer.Write((int)report.StopReason);
        writer.Write(report.RowsRead);
        writer.Write(report.RowsSkipped);
        writer.Write(report.TotalWeight);
        writer.Write(report.Warnings.Count);
        foreach (MixtureWarning warning in report.Warnings)
        {
            writer.Write((int)warning.Kind);
            writer.Write(warning.Message);
        }
    }

    private static TrainingReport ReadReport(BinaryReader reader, Components model) =>
        new()
        {
            LogLikelihood = reader.ReadDouble(),
            IsLogLikelihoodEstimated = reader.ReadBoolean(),
            LogLikelihoodTrace = [.. reader.ReadDoubles()],
            StopReason = (StopReason)reader.ReadInt32(),
            RowsRead = reader.ReadInt64(),
            RowsSkipped = reader.ReadInt64(),
            TotalWeight = reader.ReadDouble(),
            Warnings =
            [
                .. Enumerable
                    .Range(0, reader.ReadCount(leastBytesPerItem: 5))
                    .Select(_ => new MixtureWarning((MixtureWarningKind)reader.ReadInt32(), reader.ReadString())),
            ],
            NumberOfParameters = model.FreeParameters,
        };
}
