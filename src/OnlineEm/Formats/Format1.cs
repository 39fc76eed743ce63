using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Formats;

/// <summary>Format version 1, whose body is one fixed sequence of fields.</summary>
internal static class Format1
{
    public static MixtureState Read(BinaryReader reader)
    {
        string id = reader.ReadString();
        MixtureFamily family = id == CheckpointFormat.Tag ? throw CheckpointFormat.IsNoModel() : FamilyRegistry.Find(id);
        double ReadSetting(Setting setting) =>
            !setting.IsInFormat1 ? 0 : setting.Name == Setting.Covariance ? reader.ReadInt32() : reader.ReadDouble();
        family = family.With(Array.ConvertAll(family.Settings, ReadSetting), []);
        double[] centres = reader.ReadDoubles();
        var scales = new ColumnScales(centres, reader.ReadDoubles(centres.Length), reader.ReadDoubles(centres.Length));
        MixtureModel model = reader.ReadParameters(family, scales);
        Statistics history = reader.ReadStatistics(model);

        // Format 1 does not mark provisional scales. They are inferred: the model has learned no rows, or all spreads are 1.
        if (history.Rows == 0 || (model.Only<ICentred>() is not null && scales.Spreads.All(spread => spread == 1)))
        {
            model = family.CreateModel(family.Support.IsSparse ? scales : scales.AsGuess(), model.Count).Load(model.ToArray());
        }

        MixtureWarning ReadWarning() => new((MixtureWarningKind)reader.ReadInt32(), reader.ReadString());
        return new MixtureState(model, history, reader.ReadInt64(), MixtureFormat.ReadReport(reader, model, ReadWarning))
        {
            Information = new(MixtureFormat.ReadInformation(reader, model)),
            FeatureNames = reader.ReadList(reader.ReadString),
            Candidates = reader.ReadList(() => SelectionCandidate.Read(reader)),
            Scores = ScoreSketch.Read(reader),
        };
    }
}
