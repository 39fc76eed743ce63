using System.Diagnostics;
using MathNet.Numerics.Statistics;
using NumFlat;
using NumFlat.Clustering;
using NumFlat.Distributions;

namespace OnlineEm.Benchmarks.Peers;

internal sealed class NumFlatPeer() : Peer("NumFlat")
{
    public override Measurement? Pass(Workload workload, GaussianMixture start)
    {
        if (start.Covariance != CovarianceShape.Full)
        {
            return null;
        }

        Vec<double>[] rows = [.. workload.Load().Chunk(workload.Width).Select(row => row.ToVector())];
        var model = new GaussianMixtureModel(
            start.Weights.Select(
                (weight, k) =>
                    new GaussianMixtureModel.Component(
                        weight,
                        new Gaussian(start.GetMean(k).ToVector(), start.GetCovariance(k).ToMatrix())
                    )
            )
        );
        var times = new List<double>();
        for (int pass = 0; pass < workload.Passes; pass++)
        {
            long begun = Stopwatch.GetTimestamp();
            model = model.Update(rows, regularization: 0).Model;
            times.Add(Stopwatch.GetElapsedTime(begun).TotalMilliseconds);
        }

        return new Measurement(times.Median(), rows.Average(row => model.LogPdf(row)));
    }
}
