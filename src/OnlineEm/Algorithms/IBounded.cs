namespace OnlineEm.Algorithms;

/// <summary>A block whose parameters a <see cref="Truncation"/> bounds. Other blocks' M-steps bound their own.</summary>
internal interface IBounded
{
    bool IsWithin(int component, double locationBound, double scaleBound);
}
