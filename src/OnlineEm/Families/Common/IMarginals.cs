namespace OnlineEm.Families.Common;

/// <summary>A block whose columns are each normal within a component.</summary>
internal interface IMarginals
{
    (double Mean, double Variance) Marginal(int component, int column);
}
