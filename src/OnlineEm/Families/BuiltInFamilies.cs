using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Product;
using OnlineEm.Formats;

namespace OnlineEm.Families;

/// <summary>The one list of the built-in families. Nothing outside this folder names any of them.</summary>
internal static class BuiltInFamilies
{
    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "Loading a model must find its family, with no call to register it.")]
    internal static void Register() => FamilyRegistry.BuiltIn = new(() =>
    [
        new GaussianFamily(), new StudentTFamily(), new SkewedNormalFamily(), new NormalInverseGaussianFamily(),
        new FactorFamily(),
        new PoissonFamily(), new BernoulliFamily(), new MultinomialFamily(), new BoltzmannFamily(),
        new ExponentialFamily(), new GammaFamily(), new BetaFamily(),
        new RegressionFamily(), new CategoricalFamily(), new ProductFamily(),
        new TableFamily(),
    ]);
}
