namespace OnlineEm.Orleans.Messages;

internal enum FaultKind
{
    /// <summary>Something failed that another silo, or a later try, may manage.</summary>
    Failure,

    /// <summary>A setting, a column or a row is not valid, wherever it is read.</summary>
    BadInput,

    Cancelled,
}
