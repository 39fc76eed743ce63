using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>A block whose rows need more than standardising before k-means can divide them.</summary>
internal interface IEmbedding
{
    Points Embed(RowRange rows, StartKind kind, Random random);
}
