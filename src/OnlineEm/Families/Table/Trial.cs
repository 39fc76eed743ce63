using System.Numerics.Tensors;
using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;

namespace OnlineEm.Families.Table;

/// <summary>One candidate of the search: an encoding, a shape and a number of components, with its run so far.</summary>
internal sealed record Trial(EncodedSample Sample, TableFamily Family, Candidate Run)
{
    public MixtureModel Model => Run.Model;

    public int Components => Model.Count;

    /// <summary>The free parameters, with two for each transform.</summary>
    public int Parameters => Model.FreeParameters + (2 * Sample.Encoding.Plans.Count(plan => plan.Warp is not null));

    public double Observations => Run.Statistics.TotalMass / Family.RowWeight;

    public double LogLikelihood => (Run.Statistics.LogLikelihood + Sample.LogJacobian + Sample.LogSteps) / Family.RowWeight;

    public double Bic => (Parameters * Math.Log(Math.Max(Observations, 2))) - (2 * LogLikelihood);

    /// <summary>The rough multiply-adds in one pass over the sample.</summary>
    public double CostPerPass => CostOf(Model, Sample.Rows.Count);

    /// <summary>The same for a trial that has not been made.</summary>
    public static double CostOf(EncodedSample sample, TableFamily family, int components)
    {
        double With(int count) => CostOf(NewModel(sample, family, count), sample.Rows.Count);
        return With(1) + ((components - 1) * (With(2) - With(1)));
    }

    public static MixtureModel NewModel(EncodedSample sample, TableFamily family, int components) =>
        family.Encoded(sample.Encoding).CreateModel(sample.Encoding.EncodedScales, components);

    public static Trial Start(EncodedSample sample, TableFamily family, int components, int[] labels, Workers workers) =>
        new(sample, family, new Partition(labels).Fit(NewModel(sample, family, components), sample.Rows, workers));

    /// <summary>A start with one of the components removed.</summary>
    public Trial Without(int component)
    {
        MixtureModel rest = Model.Select([.. Enumerable.Range(0, Components).Where(k => k != component)]);
        return this with { Run = new Candidate(new EStep(rest), rest.NewStatistics()) };
    }

    public Trial Advance(int passes, Workers workers)
    {
        Run.RunBatchEm(Sample.Rows, passes, workers);
        return this;
    }

    /// <summary>Each row's most probable component, or -1 if it is probably noise.</summary>
    public int[] Assign(Workers workers)
    {
        (Tile tile, int[] labels, double[] posteriors) = (workers.Tile, new int[Sample.Rows.Count], new double[Components]);
        for (int first = 0; first < labels.Length; first += tile.Count)
        {
            Model.ComputePosteriors(tile, Sample.Rows.Take(first, Tile.Capacity(Model.Width)));
            for (int i = 0; i < tile.Count; i++)
            {
                for (int k = 0; k < posteriors.Length; k++)
                {
                    posteriors[k] = tile.Scores[k][i];
                }

                bool isNoise = Model.HasNoise && tile.NoiseShares[i] > 0.5;
                labels[first + i] = isNoise ? -1 : TensorPrimitives.IndexOfMax<double>(posteriors);
            }
        }

        return labels;
    }

    private static double CostOf(MixtureModel model, int rows) => (rows * model.CostPerRow) + model.MaximizeCost;
}
