using OnlineEm.Families;
using OnlineEm.Initialization;

namespace OnlineEm;

/// <summary>Mini-batch EM (Nguyen, Forbes and McLachlan 2020, 18): one step for each batch of rows.</summary>
public sealed class MiniBatchEm : StepwiseEm
{
    /// <summary>The rows in a batch. Unset, it grows with the size of the model, from 1,000.</summary>
    public int? BatchSize { get; init; }

    internal override void Validate(MixtureFamily family, TrainingOptions options)
    {
        base.Validate(family, options);
        Guard.AtLeast(BatchSize, 1, nameof(BatchSize));
    }

    private protected override int ChooseBatchSize(Components model) => BatchSize ?? Race.BatchSize(model);
}
