using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Product;

/// <summary>Several families side by side, each over its own consecutive columns, and independent within a cluster.</summary>
internal sealed class ProductFamily(params (MixtureFamily Family, int Width)[] parts) : MixtureFamily<ProductMixture>
{
    public override string Id => "product";

    internal override Support Support => field ??= new JointSupport(parts);

    internal override (MixtureFamily Family, int Width)[] Parts => parts;

    internal override bool HasNoise => parts.Any(part => part.Family.HasNoise);

    // The parts share the mixing weights, so the strongest of their priors holds.
    internal override double WeightPseudoCount => parts.Select(part => part.Family.WeightPseudoCount).DefaultIfEmpty().Max();

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new ProductFamily(parts);

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) =>
        Each((family, first, width) => family.MeasureColumns(sample.Columns(first, width), shuffle))
            .Aggregate((all, next) => all.Append(next));

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        [.. Each((family, first, width) => family.CreateBlocks(scales.Slice(first, width), count)).SelectMany(blocks => blocks)];

    internal override long ParameterLength(int width) => parts.Sum(part => part.Family.ParameterLength(part.Width));

    internal override long ParameterLength(ColumnScales scales) =>
        Each((family, first, width) => family.ParameterLength(scales.Slice(first, width))).Sum();

    internal override void CheckSize(int width, int clusters)
    {
        Array.ForEach(parts, part => part.Family.CheckSize(Guard.AtLeast(part.Width, 1, "A part's width"), clusters));
        if (width > 0)
        {
            Guard.Length(width, parts.Sum(part => part.Width), "the columns of all the parts", "A row");
        }

        base.CheckSize(width, clusters);
    }

    private protected override FamilyDescription Describe() => new(state => new ProductMixture(state), [], null);

    private T[] Each<T>(Func<MixtureFamily, int, int, T> get)
    {
        int end = 0;
        return Array.ConvertAll(parts, part => get(part.Family, (end += part.Width) - part.Width, part.Width));
    }

    private sealed record JointSupport : Support
    {
        private readonly Support[] _columns;

        public JointSupport((MixtureFamily Family, int Width)[] parts)
            : base("the values of each part")
        {
            _columns = [.. parts.SelectMany(part => Enumerable.Range(0, part.Width).Select(part.Family.Support.Of))];
            IsUnbounded = _columns.All(one => one.IsUnbounded);
            (AllowsMissing, IsDiscrete) = (_columns.All(one => one.AllowsMissing), _columns.Any(one => one.IsDiscrete));

            // A lone part starts in its own way, which may need sparse rows. Several parts share dense ones.
            IsSparse = parts is [{ Family.Support.IsSparse: true }];
        }

        public override Support Of(int column) => _columns[column];

        public override int FindOutside(Row row)
        {
            for (int i = 0; i < row.Values.Length; i++)
            {
                if (_columns[row.ColumnAt(i)].Excludes(row.Values[i]))
                {
                    return i;
                }
            }

            return -1;
        }
    }
}
