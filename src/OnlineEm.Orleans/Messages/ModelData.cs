using OnlineEm.Formats;
using OnlineEm.Model;
using OnlineEm.Persistence;
using OnlineEm.Rows;

namespace OnlineEm.Orleans.Messages;

/// <summary>The model that an E-step is to be taken under. A search may try other settings than the job's own.</summary>
/// <param name="Family">The family, as it is saved.</param>
/// <param name="Shape">Its covariance shape, or -1.</param>
/// <param name="Scales">The columns' centres, spreads and grains, and then any details of each column.</param>
/// <param name="Weights">The mixing weights.</param>
/// <param name="Parameters">Each block's parameters.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.ModelData")]
internal sealed record ModelData(byte[] Family, int Shape, double[][] Scales, double[] Weights, double[] Parameters)
{
    /// <summary>The numbers by which a journal knows the request. Their order is part of the saved format.</summary>
    public IEnumerable<double[]> Arrays => [[Shape], .. Scales, Weights, Parameters];

    // Training goes on changing the weights and parameters, perhaps while a slow silo still reads them.
    public static ModelData Of(MixtureModel model) => new(
        Envelope.ToBytes(writer => writer.WriteFamily(model.Family)),
        (int?)model.Family.Shape ?? -1,
        [model.Scales.Centres, model.Scales.Spreads, model.Scales.Grains, .. model.Scales.Details],
        [.. model.Weights],
        model.ToArray()[model.Count..]);

    public MixtureModel ToModel()
    {
        MixtureFamily family = Envelope.Read(new MemoryStream(Family), reader => reader.ReadFamily());
        family.CheckSize(Scales[0].Length, Weights.Length);
        var scales = new ColumnScales(Scales[0], Scales[1], Scales[2]) { Details = Scales[3..] };
        return family.CreateModel(scales, Weights.Length).Load([.. Weights, .. Parameters]);
    }
}
