using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>A block with a better way than k-means to divide rows, when it is the model's only one.</summary>
internal interface IPartitioner
{
    /// <summary>Whether its partitions are so seldom poor that two starts are enough where more would be costly.</summary>
    bool IsReliable => false;

    /// <summary>Each row's component, or -1 to leave it out. Null leaves this start to k-means.</summary>
    int[]? Divide(RowRange rows, StartKind kind, Random random);
}
