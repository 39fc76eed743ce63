using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>The model of a table's encoded rows: a block for the numbers and one for the categories. It is never saved.</summary>
/// <param name="numeric">The family of the numbers.</param>
/// <param name="numbers">How many of the columns, from the first, are numbers.</param>
/// <param name="table">The family that has the other settings.</param>
internal sealed class EncodedFamily(MixtureFamily numeric, int numbers, TableFamily table) : MixtureFamily
{
    public static CategoricalFamily Categories { get; } = new();

    public override string Id => table.Id;

    internal override Support Support => table.Support;

    // No combination of categories is far from the others, and their noise density would act as one more cluster.
    internal override bool HasNoise => table.HasNoiseComponent ?? numbers > 0;

    internal override double NoiseBreadth => table.NoiseBreadth;

    internal override double ObservationMass => table.ObservationMass;

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
    [
        .. numbers > 0 ? numeric.CreateBlocks(scales.Slice(0, numbers), count) : [],
        .. numbers < scales.Width ? Categories.CreateBlocks(scales.Slice(numbers, scales.Width - numbers), count) : [],
    ];

    internal override long ParameterLength(int width) => numbers > 0 ? numeric.ParameterLength(numbers) : 0;

    internal override long ParameterLength(ColumnScales scales) =>
        ParameterLength(numbers) + scales.Details.Skip(numbers).Sum(details => (long)Levels.CountOf(details));
}
