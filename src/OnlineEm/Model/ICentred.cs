namespace OnlineEm.Model;

/// <summary>A block whose parameters are relative to the columns' centres.</summary>
internal interface ICentred
{
    /// <summary>Keeps the distribution of parameters that were copied from a block with other centres.</summary>
    void Recentre(Block source);
}
