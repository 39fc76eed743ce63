using OnlineEm.Families;
using OnlineEm.Families.Gaussian;

namespace OnlineEm.Orleans.Messages;

/// <summary>
/// The model that an E-step is to be taken under. A search may try other covariance shapes than the family's own.
/// </summary>
[GenerateSerializer, Immutable, Alias("OnlineEm.ModelData")]
internal sealed record ModelData(
    CovarianceShape? Shape,
    double[] Centres,
    double[] Spreads,
    double[] Grains,
    double[] Weights,
    double[] Parameters
)
{
    public IEnumerable<double[]> Arrays =>
        [
            [(int?)Shape ?? -1],
            Centres,
            Spreads,
            Grains,
            Weights,
            Parameters,
        ];

    // Training goes on changing the weights and parameters, perhaps while a slow silo still reads them.
    public static ModelData Of(Components model) =>
        new(
            (model as EllipticalComponents)?.Shape,
            model.Scales.Centres,
            model.Scales.Spreads,
            model.Scales.Grains,
            [.. model.Weights],
            [.. model.Parameters]
        );

    public Components ToComponents(MixtureFamily family)
    {
        family = Shape is { } shape ? family.WithShape(shape) ?? family : family;
        family.CheckSize(Centres.Length, Weights.Length);
        Components model = family.CreateComponents(new ColumnScales(Centres, Spreads, Grains), Weights.Length);
        model.Load(Weights, Parameters);
        return model;
    }
}
