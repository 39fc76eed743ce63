using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>A block whose rows need more than standardising before k-means can divide them.</summary>
internal interface IEmbedding
{
    Points Embed(RowRange rows, StartKind kind, Random random);
}

/// <summary>A block with a better way than k-means to divide rows, when it is the model's only one.</summary>
internal interface IPartitioner
{
    /// <summary>Each row's component, or -1 to leave it out. Null leaves this start to k-means.</summary>
    int[]? Divide(RowRange rows, StartKind kind, Random random);
}

/// <summary>A block whose statistics depend on its present parameters, so that a start needs rough ones first.</summary>
internal interface IInitializer
{
    void Initialize(Partition partition, RowRange rows, Workers workers);
}

/// <summary>A block that can tell a component on one repeated row from one on a line or plane through several.</summary>
internal interface IPointMasses
{
    bool IsPointMass(int component);
}
