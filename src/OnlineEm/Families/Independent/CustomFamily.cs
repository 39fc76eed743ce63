using System.Diagnostics.CodeAnalysis;
using System.Numerics.Tensors;
using OnlineEm.Families.Independent;
using OnlineEm.Formats;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>
/// The base of your own family: a distribution of one number with the density exp(log h(x) + natural · statistics(x) - log
/// normaliser). Each column of each cluster gets parameters of its own, and every algorithm, threads, missing cells and saving
/// come with it.
/// </summary>
/// <remarks>
/// There are as many statistics as parameters. The methods are called from several threads at once, so they must keep no state.
/// A process that loads a saved model must first call <see cref="Register"/>.
/// </remarks>
public abstract class CustomFamily : IndependentFamily<CustomMixture>
{
    private const int MostParameters = 64;

    /// <summary>Names the family and its parameters.</summary>
    /// <param name="id">The name under which models are saved. Choose another if the parameters' meaning changes.</param>
    /// <param name="support">The values that are allowed, in words for an error message, such as "values above 0".</param>
    /// <param name="parameterNames">From 1 to 64 names, in the order of the parameters.</param>
    [SuppressMessage("ApiDesign", "RS0022", Justification = "The base classes have no protected members to expose.")]
    protected CustomFamily(string id, string support, params IReadOnlyList<string> parameterNames)
        : base(new(Guard.NotNull(support)))
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(id);
        Guard.Between(Guard.NotNull(parameterNames).Count, 1, MostParameters, "The number of parameters");
        (Id, Support, ParameterNames) = (id, base.Support with { Test = IsInSupport }, [.. parameterNames]);
        Distribution = new Adapter(this);
    }

    /// <inheritdoc/>
    public sealed override string Id { get; }

    /// <summary>The names of the parameters.</summary>
    public IReadOnlyList<string> ParameterNames { get; }

    internal override Support Support { get; }

    internal override string SavedId => FamilyRegistry.CustomPrefix + Id;

    private protected override ColumnDistribution Distribution { get; }

    /// <summary>Makes a family known by its id, so that its models can be loaded. It replaces any family of that id.</summary>
    /// <param name="family">The family.</param>
    public static void Register(CustomFamily family) => FamilyRegistry.Custom[Guard.NotNull(family).SavedId] = family;

    private protected override FamilyDescription Describe()
    {
        FamilyRegistry.Custom.TryAdd(SavedId, this);
        Parameter[] parameters = [.. ParameterNames.Select(name => Vector(name, (mixture, k) => mixture.GetParameter(k, name)))];
        return new(state => new CustomMixture(state), parameters, Profile: null);
    }

    /// <summary>Whether a value can occur. It is never NaN or infinite.</summary>
    /// <param name="value">A cell.</param>
    protected abstract bool IsInSupport(double value);

    /// <summary>Computes the sufficient statistics of a value.</summary>
    /// <param name="value">A cell in the support.</param>
    /// <param name="statistics">Receives the statistics.</param>
    /// <returns>log h(value), the part of the log-density that has no parameter in it.</returns>
    protected abstract double GetStatistics(double value, Span<double> statistics);

    /// <summary>Computes the coefficient of each statistic in the log-density.</summary>
    /// <param name="parameters">The parameters. Before the first M-step they are all 1.</param>
    /// <param name="natural">Receives the coefficients.</param>
    /// <returns>The log-normaliser, the part of the log-density that has no value in it, with its sign reversed.</returns>
    protected abstract double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural);

    /// <summary>The M-step: the parameters of highest likelihood, given the means of the statistics.</summary>
    /// <param name="statistics">The weighted mean of each statistic.</param>
    /// <param name="parameters">Holds the present parameters, and receives the new. They are ignored unless finite.</param>
    protected abstract void Maximize(ReadOnlySpan<double> statistics, Span<double> parameters);

    /// <summary>Draws one value.</summary>
    /// <param name="parameters">The parameters.</param>
    /// <param name="random">The source of randomness.</param>
    protected abstract double Sample(ReadOnlySpan<double> parameters, Random random);

    private sealed class Adapter(CustomFamily family) : ColumnDistribution
    {
        public override int ParameterCount => family.ParameterNames.Count;

        public override double GetStatistics(double value, Span<double> statistics) => family.GetStatistics(value, statistics);

        public override double GetNaturalParameters(ReadOnlySpan<double> parameters, Span<double> natural) =>
            family.GetNaturalParameters(parameters, natural);

        // The default algorithm extrapolates statistics, sometimes outside the mean parameter space.
        public override void Maximize(ReadOnlySpan<double> statistics, double grain, Span<double> parameters)
        {
            Span<double> proposed = stackalloc double[ParameterCount];
            parameters.CopyTo(proposed);
            family.Maximize(statistics, proposed);
            if (TensorPrimitives.IsFiniteAll<double>(proposed))
            {
                proposed.CopyTo(parameters);
            }
        }

        public override double Sample(ReadOnlySpan<double> parameters, Random random) => family.Sample(parameters, random);
    }
}
