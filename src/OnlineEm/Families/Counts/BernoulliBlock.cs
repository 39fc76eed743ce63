using System.Numerics.Tensors;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Independent 0/1 columns, by their probabilities of 1.</summary>
internal sealed class BernoulliBlock(ColumnScales scales, int count) : CountBlock(scales, count), IConditional
{
    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Width; j++)
        {
            row[j] = random.NextDouble() < ParametersOf(component)[j] ? 1 : 0;
        }
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        for (int j = 0; j < Width; j++)
        {
            laws[j] = double.IsNaN(row[j]) ? CellLaw.OfFlag(ParametersOf(component)[j]) : null;
        }
    }

    protected override double LogBase(ReadOnlySpan<double> values) => 0;

    protected override Formula LogBase(Formula counts) => 0;

    protected override void GetExpNatural(ReadOnlySpan<double> parameters, Span<double> odds)
    {
        TensorPrimitives.Subtract(1, parameters, odds);
        TensorPrimitives.Divide(parameters, odds, odds);
    }

    protected override void GetLogNormalizers(ReadOnlySpan<double> parameters, Span<double> terms)
    {
        TensorPrimitives.Subtract(1, parameters, terms);
        Kernel.Native.Log(terms);
        TensorPrimitives.Negate(terms, terms);
    }

    protected override double Bound(double mean) => Math.Min(base.Bound(mean), 1 - 1e-10);
}
