using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Coordination;

/// <summary>A job, by its id. An attempt is one call of <see cref="DistributedTraining.FitAsync"/>.</summary>
[Alias("OnlineEm.ICoordinatorGrain")]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts or resumes the job if it is not running here, and waits a little for news beyond the passes heard of.
    /// </summary>
    /// <param name="attempt">The caller's attempt.</param>
    /// <param name="settings">The part of the job's settings that the last status asked for, if it did.</param>
    /// <param name="heard">The number of passes that the caller has heard of.</param>
    /// <param name="modelOffset">The bytes of the finished model that the caller has.</param>
    [Alias("WatchParts")]
    Task<JobStatus> Watch(Guid attempt, Part? settings, int heard, int modelOffset);

    /// <summary>
    /// Ends an attempt and stops its job, even if others wait for it: they may be long gone. With the model received, the
    /// checkpoint goes.
    /// </summary>
    [Alias("Leave")]
    Task Leave(Guid attempt, bool hasModel);

    /// <summary>Stops the job and deletes its checkpoint. Until that is done it gives false, and is to be called again.</summary>
    [Alias("Discard")]
    Task<bool> Discard();
}
