using System.Numerics;
using OnlineEm.Formulas;
using OnlineEm.Model;

namespace OnlineEm.Families.Categorical;

// The block's density as a formula.
internal sealed partial class CategoricalBlock : IExportable
{
    public bool ScoresGaps => true;

    public Formula Score(Formula cells, Formula logWeights) =>
        logWeights + Slots(cells).SumOfRows(MissingSlot + 1, Count, (slot, k) => _table[(slot * _padded) + k]);

    public Formula LogNoiseDensity(Formula cells) => Slots(cells).Pick(LogShares).Sum();

    /// <summary>[width]: each cell's slot, by a binary search among its column's values, in all columns at once.</summary>
    private Formula Slots(Formula cells)
    {
        // One table holds each column's values in ascending order, after an entry of NaN that no cell equals.
        (List<double> values, List<double> slots) = ([], []);
        (double[] firsts, double[] lasts) = (new double[Width], new double[Width]);
        for (int j = 0; j < Width; j++)
        {
            double[] own = [double.NaN, .. ColumnLevels[j].Values.Order()];
            (firsts[j], lasts[j]) = (values.Count, values.Count + own.Length - 1);
            values.AddRange(own);
            slots.AddRange(own.Select(value => (double)SlotOf(j, value)));
        }

        double[] sorted = [.. values];
        Formula position = firsts;
        for (int step = 1 << BitOperations.Log2((uint)ColumnLevels.Max(levels => levels.Values.Length)); step > 0; step /= 2)
        {
            Formula further = (position + step).AtMost(lasts);
            position = (cells < further.Pick(sorted)).Then(position, further);
        }

        return cells.Is(position.Pick(sorted)).Then(position.Pick([.. slots]), MissingSlot);
    }
}
