using OnlineEm.Families.Boltzmann;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters of flags with pairwise dependence: fully visible Boltzmann machines, on up to 16 columns.</summary>
/// <remarks>
/// A column is 0/1 or -1/+1; the parameters always refer to -1/+1. Different parameters can give the same probabilities, so
/// compare those and not the parameters.
/// </remarks>
public sealed class BoltzmannFamily : MixtureFamily<BoltzmannMixture>
{
    // Each M-step sums over all 2^d states several times.
    private const int MostColumns = 16;

    /// <inheritdoc/>
    public override string Id => "boltzmann";

    internal override Support Support { get; } =
        new("columns that are 0 or 1, or -1 or +1") { Minimum = -1, Maximum = 1, IsWhole = true, IsDiscrete = true };

    internal override void CheckSize(int width, int clusters)
    {
        if (width > MostColumns)
        {
            throw new MixtureError(MixtureErrorKind.TooLarge,
                $"A Boltzmann machine sums over 2^d states, so it takes at most {MostColumns} columns, not {width}.",
                "Use fewer columns, or the Bernoulli family, which has no such limit.").ToException();
        }
    }

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle)
    {
        bool Holds(int column, double value) => Enumerable.Range(0, sample.Count).Any(i => sample[i].Values[column] == value);
        double[] lows = [.. Enumerable.Range(0, sample.Width).Select(j => Holds(j, -1) ? -1.0 : 0)];
        return Enumerable.Range(0, sample.Width).FirstOrDefault(j => lows[j] < 0 && Holds(j, 0), -1) is >= 0 and int mixed
            ? throw new MixtureError(MixtureErrorKind.InvalidValue, "The data's `#first` holds both -1 and 0.",
                $"The {Id} family needs {Support.Text}; `use NaN` for a missing value.")
            { Column = sample.FirstColumn + mixed }.ToException()
            : ColumnScales.About(lows);
    }

    internal override long ParameterLength(int width) => (long)width * (width + 1) / 2;

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new BoltzmannBlock(scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new BoltzmannMixture(state),
        [Vector("biases", (mixture, k) => mixture.GetBiases(k)),
            Matrix("interactions", (mixture, k) => mixture.GetInteractions(k))],
        Profile: null);
}
