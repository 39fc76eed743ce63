using OnlineEm.Results;

namespace OnlineEm.Families.Product;

/// <summary>A mixture from a <see cref="ProductFamily"/>.</summary>
internal sealed class ProductMixture(MixtureState state) : Mixture(state);
