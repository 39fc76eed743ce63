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

    public static MixtureModel NewModel(EncodedSample sample, TableFamily family, int components) =>
        family.Encoded(sample.Encoding).CreateModel(sample.Encoding.EncodedScales, components);

    public static Trial Start(EncodedSample sample, TableFamily family, int components, int[] labels, Workers workers) =>
        new(sample, family, new Partition(labels).Fit(NewModel(sample, family, components), sample.Rows, workers));

    public Trial Advance(int passes, Workers workers)
    {
        Run.RunBatchEm(Sample.Rows, passes, workers);
        return this;
    }

    /// <summary>[rows][components]: the posteriors. A row that is probably noise has none.</summary>
    public double[][] Posteriors(Workers workers)
    {
        (Tile tile, double[][] posteriors) = (workers.Tile, new double[Sample.Rows.Count][]);
        for (int first = 0; first < posteriors.Length; first += tile.Count)
        {
            Model.ComputePosteriors(tile, Sample.Rows.Take(first, Tile.Capacity(Model.Width)));
            for (int i = 0; i < tile.Count; i++)
            {
                posteriors[first + i] = new double[Model.HasNoise && tile.NoiseShares[i] > 0.5 ? 0 : Components];
                for (int k = 0; k < posteriors[first + i].Length; k++)
                {
                    posteriors[first + i][k] = tile.Scores[k][i];
                }
            }
        }

        return posteriors;
    }

    /// <summary>Each row's most probable component, or -1 for noise.</summary>
    public int[] Labels(Workers workers) => Array.ConvertAll(Posteriors(workers), own => own.Length == 0 ? -1 : own.IndexOf(own.Max()));
}
