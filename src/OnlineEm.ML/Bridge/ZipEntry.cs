using Microsoft.ML;
using Microsoft.ML.Runtime;
using OnlineEm.Formats;
using OnlineEm.ML;
using OnlineEm.ML.Bridge;
using OnlineEm.Persistence;
using OnlineEm.Results;

[assembly: LoadableClass(
    typeof(MixtureTransformer),
    typeof(ZipEntry),
    null,
    typeof(SignatureLoadModel),
    "OnlineEm mixture",
    ZipEntry.LoaderSignature
)]

namespace OnlineEm.ML.Bridge;

/// <summary>A mixture's entry in an ML.NET zip: ML.NET's header, then a payload with a version and checksum of its own.</summary>
internal static class ZipEntry
{
    public const string LoaderSignature = "OnlineEmMixture";

    private const string Tag = "transformer";

    // The payload carries the format version, so this one never changes.
    private const uint HeaderVersion = 0x00010001;

    // ML.NET hands the name to Assembly.Load, which is why loading needs no registration. A version in it would tie the
    // model to one release.
    private static VersionInfo Header =>
        new("ONLINEEM", HeaderVersion, HeaderVersion, HeaderVersion, "OnlineEm.ML", LoaderSignature);

    public static void Save(ModelSaveContext context, MixtureTransformer transformer)
    {
        context.CheckAtModel();
        context.SetVersionInfo(Header);
        context.Writer.Flush();
        Envelope.Write(context.Writer.BaseStream, writer => MixtureFormat.Write(writer, transformer.Mixture.State, () =>
            Sections.Write(writer, Tag, isRequired: true, () => transformer.Names.Write(writer))));
    }

    /// <summary>ML.NET finds this by its name and parameters.</summary>
    internal static MixtureTransformer Create(IHostEnvironment environment, ModelLoadContext context)
    {
        context.CheckAtModel(Header);
        return Envelope.Read(context.Reader.BaseStream, reader =>
        {
            if (Envelope.VersionOf(reader) == 1)
            {
                return MixtureTransformer.From(environment, ColumnNames.ReadFormat1(reader), Mixture.Of(Format1.Read(reader)));
            }

            (MixtureState state, BinaryReader? section) = MixtureFormat.Read(reader, Tag);
            var names = ColumnNames.Read(section ?? throw Envelope.Damaged("it names no columns"));
            string[] cells = names.OfCells(state.FeatureNames, state.Model.Width - (names.Label is null ? 0 : 1));
            return MixtureTransformer.From(environment, names, Mixture.Of(state with { ColumnNames = cells }));
        });
    }
}
