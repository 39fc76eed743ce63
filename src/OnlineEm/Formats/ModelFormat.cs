using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Rows;

namespace OnlineEm.Formats;

/// <summary>The saved forms of a family, its scales, its parameters and its statistics.</summary>
internal static class ModelFormat
{
    private const int DeepestPart = 4;

    public static void WriteFamily(this BinaryWriter writer, MixtureFamily family)
    {
        writer.Write(family.SavedId);
        writer.WriteList(family.Settings, setting =>
        {
            writer.Write(setting.Name);
            writer.Write(setting.Value);
        });
        writer.WriteList(family.Parts, part =>
        {
            writer.WriteFamily(part.Family);
            writer.Write(part.Width);
        });
    }

    public static MixtureFamily ReadFamily(this BinaryReader reader, int depth = 0)
    {
        MixtureFamily family = FamilyRegistry.Find(reader.ReadString());
        Dictionary<string, double> saved = reader.ReadList(() => (reader.ReadString(), reader.ReadDouble())).ToDictionary();
        family = family.Having(saved.Keys);
        double[] settings = Array.ConvertAll(family.Settings, one => saved.Remove(one.Name, out double value) ? value : 0);
        if (saved.FirstOrDefault(unknown => unknown.Value != 0).Key is { } name)
        {
            throw new InvalidDataException(
                $"The model uses the setting '{name}', which is unknown here. Upgrade to a newer OnlineEm package.");
        }

        Guard.Between(depth, 0, DeepestPart, "The depth of a composed family");
        return family.With(settings, reader.ReadList(() => (reader.ReadFamily(depth + 1), reader.ReadInt32())));
    }

    public static void WriteScales(this BinaryWriter writer, ColumnScales scales)
    {
        Array.ForEach([scales.Centres, scales.Spreads, scales.Grains], values => writer.WriteDoubles(values));
        writer.WriteList(scales.Pending, pending =>
        {
            writer.Write(pending.Column);
            writer.Write(pending.WasConstant);
            writer.WriteDoubles(pending.Values);
        });
        writer.WriteList(scales.EmptyColumns, writer.Write);
        writer.WriteList(scales.Details, details => writer.WriteDoubles(details));
    }

    public static ColumnScales ReadScales(this BinaryReader reader)
    {
        double[] centres = reader.ReadDoubles();
        int ReadColumn() => Guard.Between(reader.ReadInt32(), 0, centres.Length - 1, "A column");
        var scales = new ColumnScales(centres, reader.ReadDoubles(centres.Length), reader.ReadDoubles(centres.Length))
        {
            Pending = reader.ReadList(() => new PendingColumn(ReadColumn(), reader.ReadBoolean(), reader.ReadDoubles())),
            EmptyColumns = reader.ReadList(ReadColumn),
            Details = reader.ReadList(() => reader.ReadDoubles()),
        };
        bool isConsistent = scales.Details.Length is 0 || scales.Details.Length == scales.Width;
        return isConsistent ? scales : throw Envelope.Damaged("its columns differ in number");
    }

    public static void WriteParameters(this BinaryWriter writer, MixtureModel model)
    {
        writer.WriteDoubles(model.Weights);
        writer.WriteDoubles(model.ToArray().AsSpan(model.Count));
    }

    public static MixtureModel ReadParameters(this BinaryReader reader, MixtureModel like) =>
        like.With([.. reader.ReadDoubles(like.Count), .. reader.ReadDoubles(like.Length - like.Count)]);

    public static MixtureModel ReadParameters(this BinaryReader reader, MixtureFamily family, ColumnScales scales)
    {
        (double[] weights, double[] parameters) = (reader.ReadDoubles(), reader.ReadDoubles());

        // Checked before the model is made, so that nothing much larger than the file is ever allocated.
        family.CheckSize(scales.Width, weights.Length);
        return scales.Width > 0 && weights.Length > 0 && weights.Min() > 0
            && parameters.Length == (family.ParameterLength(scales) * (double)weights.Length) + (family.HasNoise ? 1 : 0)
                ? family.CreateModel(scales, weights.Length).Load([.. weights, .. parameters])
                : throw Envelope.Damaged("its weights or sizes are not valid");
    }

    public static void WriteStatistics(this BinaryWriter writer, Statistics statistics)
    {
        writer.WriteDoubles(statistics.AllMasses());
        writer.WriteDoubles(statistics.Values);
        writer.Write(statistics.Rows);
    }

    public static Statistics ReadStatistics(this BinaryReader reader, MixtureModel like)
    {
        Statistics statistics = like.NewStatistics();
        statistics.SetAllMasses(reader.ReadDoubles(statistics.AllMasses().Length));
        reader.ReadDoubles(statistics.Values.Length).CopyTo(statistics.Values, 0);
        statistics.Rows = reader.ReadInt64();
        return statistics;
    }
}
