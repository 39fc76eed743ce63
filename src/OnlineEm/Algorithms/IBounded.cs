namespace OnlineEm.Algorithms;

/// <summary>A block whose parameters a <see cref="Truncation"/> confines. Other blocks' floors do that already.</summary>
internal interface IBounded
{
    bool IsWithin(int component, double locationBound, double scaleBound);
}
