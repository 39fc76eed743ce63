namespace OnlineEm.Cli.Workers;

/// <summary>A worker's threads, and the bytes of rows that it keeps. Null leaves either at its default.</summary>
internal sealed record WorkerResources(int? Threads, long? Memory);
