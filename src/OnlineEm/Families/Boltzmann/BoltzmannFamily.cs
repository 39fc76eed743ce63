using OnlineEm.Families;
using OnlineEm.Families.Boltzmann;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>
/// Clusters of flags that depend on each other in pairs: fully visible Boltzmann machines, on up to 16 columns.
/// </summary>
/// <remarks>
/// A column is 0/1 or -1/+1; the parameters always refer to -1/+1. Different parameters can give the same probabilities, so
/// compare those and not the parameters.
/// </remarks>
public sealed class BoltzmannFamily : MixtureFamily<BoltzmannMixture>
{
    internal const string Name = "boltzmann";

    // Each M-step sums over all 2^d states several times.
    private const int MostColumns = 16;

    /// <inheritdoc/>
    public override string Id => Name;

    internal override string Support => "columns that are 0 or 1, or -1 or +1";

    internal override void CheckSize(int width, int clusters)
    {
        if (width > MostColumns)
        {
            throw new ArgumentException(
                $"A Boltzmann machine sums over 2^d states, so it takes at most {MostColumns} columns, not {width}. "
                    + "Use fewer columns, or the Bernoulli family, which has no such limit."
            );
        }
    }

    internal override int FindUnsupported(ReadOnlySpan<double> values) => values.IndexOfAnyExcept([1, 0, -1, double.NaN]);

    internal override ColumnScales MeasureColumns(RowBlock sample, RowShuffle shuffle)
    {
        bool Holds(int column, double value) => Enumerable.Range(0, sample.Count).Any(i => sample[i].Values[column] == value);
        double[] lows = [.. Enumerable.Range(0, sample.Width).Select(j => Holds(j, -1) ? -1.0 : 0)];
        return Enumerable.Range(0, sample.Width).FirstOrDefault(j => lows[j] < 0 && Holds(j, 0), -1) is >= 0 and int mixed
            ? throw new ArgumentException(
                $"Column {mixed} holds both -1 and 0. The {Id} family needs {Support}; use NaN for a missing value."
            )
            : ColumnScales.About(lows);
    }

    internal override long NumbersPerComponent(int width) => (long)width * (width + 1) / 2;

    internal override Components CreateComponents(ColumnScales scales, int count) => new BoltzmannComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new BoltzmannMixture(state);
}
