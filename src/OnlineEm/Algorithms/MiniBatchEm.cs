using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>Mini-batch EM (Nguyen, Forbes and McLachlan 2020, 18): one step for each batch of rows.</summary>
public sealed class MiniBatchEm : StepwiseEm
{
    /// <summary>The rows in a batch. Unset, it grows with the size of the model, from 1,000.</summary>
    public int? BatchSize { get; init; }

    internal override void Validate(FitOptions options)
    {
        base.Validate(options);
        Guard.AtLeast(BatchSize, 1, nameof(BatchSize));
    }

    private protected override int ChooseBatchSize(MixtureModel model) => BatchSize ?? Race.BatchSize(model);
}
