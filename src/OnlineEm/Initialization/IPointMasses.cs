namespace OnlineEm.Initialization;

/// <summary>A block that can tell a component on one repeated row from one on a line or plane through several.</summary>
internal interface IPointMasses
{
    bool IsPointMass(int component);
}
