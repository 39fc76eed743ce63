namespace OnlineEm.Orleans.Messages;

/// <summary>Where a job stands.</summary>
/// <param name="NewPasses">The number and mean log-likelihood of passes that the caller has not yet heard of.</param>
/// <param name="Model">The part of the saved mixture that was asked for, once there is one.</param>
/// <param name="SettingsWanted">The part of the settings to send next, if the coordinator does not have them all.</param>
/// <param name="Stage">What the job was busy with at its latest interim report, unless a pass has ended since.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.JobStatus")]
internal sealed record JobStatus(
    (int Pass, double MeanLogLikelihood)[] NewPasses,
    Reply<Part> Model,
    (int Offset, int MostBytes)? SettingsWanted = null,
    TrainingStage? Stage = null
);
