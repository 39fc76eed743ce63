using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Coordination;

/// <summary>A job, by its id. An attempt is one call of <see cref="DistributedTraining.FitAsync"/>.</summary>
[Alias("OnlineEm.ICoordinatorGrain")]
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts or resumes the job if it is not running here, and waits a little for news beyond the passes heard of.
    /// </summary>
    /// <returns>Null if the settings were left out, as they may be large, and this activation has not had them.</returns>
    [Alias("Watch")]
    Task<JobStatus?> Watch(Guid attempt, string? settings, int heard);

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
