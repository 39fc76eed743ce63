namespace OnlineEm.Orleans.Messages;

/// <summary>A <see cref="MixtureError"/> in a message. A shard's error counts rows from the start of that shard.</summary>
[GenerateSerializer, Immutable, Alias("OnlineEm.FaultDetails")]
internal sealed record FaultDetails(MixtureErrorKind Kind, string Cause, string Remedy, long? Row, int? Column, int? Cluster)
{
    public static FaultDetails? Of(MixtureError? error) =>
        error is null ? null : new(error.Kind, error.Cause, error.Remedy, error.Row, error.Column, error.Cluster);

    public MixtureError ToError() => new(Kind, Cause, Remedy) { Row = Row, Column = Column, Cluster = Cluster };
}
