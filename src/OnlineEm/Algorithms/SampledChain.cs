using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>The state of a <see cref="SampledEm"/> run with one number of clusters, and its update.</summary>
internal sealed class SampledChain(MixtureModel model, TrainingRun run)
{
    private readonly EStep _expected = new(model), _drawn = new(model);
    private double _bestLogLikelihood = double.NegativeInfinity;

    public MixtureModel Model => model;

    /// <summary>The most likely model so far that has no collapsed component, or else the start.</summary>
    public MixtureModel Best { get; } = model.Clone();

    public int Passes { get; private set; }

    /// <summary>Takes one pass and one M-step. The noise is the paper's γ: 1 gives SEM, and 0 gives EM.</summary>
    /// <remarks>With <c>keepAll</c>, an EM step replaces one that would leave a component too few rows.</remarks>
    /// <returns>A component that is left with too few rows, if there is one and not all are to be kept.</returns>
    public int? Step(double noise, bool keepAll)
    {
        _drawn.Assignment = new DrawnAssignment(RowDraws.Stream(run.Seed, run.NumberOfPasses));
        run.Data.Expect(run.Workers, noise == 1 && !keepAll ? [_drawn] : [_drawn, _expected]);
        Statistics drawn = _drawn.Totals, expected = _expected.Totals;
        run.RecordPass(drawn.MeanLogLikelihood);
        Passes++;
        if (drawn.LogLikelihood > _bestLogLikelihood && !model.IsCollapsed.Contains(true))
        {
            _bestLogLikelihood = drawn.LogLikelihood;
            Best.Load(model.ToArray());
        }

        // Celeux and Diebolt (4.2, 4.3), which at γ = 1 are (3.2, 3.3). It is each component's normalised statistics that blend.
        for (int k = 0; k < model.Count && noise < 1; k++)
        {
            if (drawn.Masses[k] == 0)
            {
                expected[k].CopyTo(drawn[k]);
            }
            else if (expected.Masses[k] > 0)
            {
                model.Layout.Blend(drawn[k], expected[k], 1 - noise);
            }

            drawn.Masses[k] += (1 - noise) * (expected.Masses[k] - drawn.Masses[k]);
        }

        // Condition (3.1), on the weights as in section 6.
        int smallest = Array.IndexOf(drawn.Masses, drawn.Masses.Min());
        bool starved = model.Count > 1 && drawn.Observations(smallest) < model.MinimumObservations - 1e-9;
        if (starved && !keepAll)
        {
            return smallest;
        }

        model.Maximize(starved ? expected : drawn, run.Workers);
        return null;
    }
}
