using OnlineEm.Model;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// Titterington's recursion for the Poisson mixture (Cappé and Moulines, 20): a gradient step per row, scaled by the
/// complete-data information. Near the optimum it behaves as <see cref="RowByRowEm"/> does. Early on it can overshoot, and a mean
/// that would turn negative is then held at its floor.
/// </summary>
public sealed class TitteringtonRecursion : StepwiseEm
{
    internal override void Validate(FitOptions options)
    {
        base.Validate(options);
        RequireFamily<PoissonFamily>(options.Family, "Poisson", nameof(RowByRowEm));
        if (WarmUpSteps > 0)
        {
            throw MixtureError.Option(
                $"`{nameof(TitteringtonRecursion)}` has no statistics to warm up. Give its Schedule an offset instead.");
        }
    }

    // The recursion is on the parameters, so the running statistics are first set to those that give them.
    internal override void Blend(
        Statistics running, Statistics batch, MixtureModel model, double stepSize, double fullness, double scale)
    {
        double total = running.TotalMass;
        for (int k = 0; k < model.Count; k++)
        {
            Span<double> means = running[k][..model.Width];
            running[k].Clear();
            model.Blocks[0].Block.ParametersOf(k).CopyTo(means);
            double mass = total * model.Weights[k], share = stepSize * scale * batch.Masses[k] / mass;
            for (int j = 0; j < means.Length && share > 0; j++)
            {
                // A missing cell has a mean of 0 and a missing share of 1, so it moves nothing.
                means[j] += share * (batch[k][j] - ((1 - batch[k][model.Width + j]) * means[j]));
            }

            running.Masses[k] = ((1 - stepSize) * mass) + (stepSize * scale * batch.Masses[k]);
        }
    }

    private protected override int ChooseBatchSize(MixtureModel model) => 1;
}
