using OnlineEm.Model;

namespace OnlineEm;

/// <summary>
/// Online EM (Cappé and Moulines 2009, 15): one step for each row. An M-step per row makes it far slower than
/// <see cref="MiniBatchEm"/>.
/// </summary>
public sealed class RowByRowEm : StepwiseEm
{
    private protected override int ChooseBatchSize(MixtureModel model) => 1;
}
