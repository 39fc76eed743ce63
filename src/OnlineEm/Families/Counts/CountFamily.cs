using OnlineEm.Families;
using OnlineEm.Families.Counts;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A family for counts or flags. Its cost follows the cells that are not zero, so it suits wide, sparse rows.</summary>
/// <typeparam name="TMixture">The fitted model.</typeparam>
public abstract class CountFamily<TMixture> : MixtureFamily<TMixture>
    where TMixture : Mixture
{
    private readonly double _largest;
    private readonly bool _whole;

    private protected CountFamily(double largest, bool whole) => (_largest, _whole) = (largest, whole);

    internal override bool IsSparse => true;

    internal override bool AcceptsMissingCells => true;

    internal override int FindUnsupported(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] < 0 || values[i] > _largest || (_whole && Math.Floor(values[i]) < values[i]))
            {
                return i;
            }
        }

        return -1;
    }

    internal override ColumnScales MeasureColumns(RowBlock sample, RowShuffle shuffle) => CountComponents.MeasureMeans(sample);

    internal override long NumbersPerComponent(int width) => width;
}
