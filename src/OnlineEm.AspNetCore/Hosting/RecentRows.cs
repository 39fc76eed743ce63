using System.Numerics.Tensors;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.AspNetCore.Hosting;

/// <summary>The profile of the rows scored lately: those of the last full window, and of the one that is filling.</summary>
internal sealed class RecentRows(int clusters, int window)
{
    private readonly Lock _gate = new();
    private Tally _full = new(clusters), _filling = new(clusters);

    /// <summary>Null until a row has been scored.</summary>
    public Profile? Profile
    {
        get
        {
            lock (_gate)
            {
                var all = new Tally(clusters);
                all.Add(_full);
                all.Add(_filling);
                return all.Rows == 0
                    ? null
                    : new(all.Rows, all.LogDensity / all.Rows, Array.ConvertAll(all.Posteriors, sum => sum / all.Rows));
            }
        }
    }

    public Tally NewTally() => new(clusters);

    /// <summary>Adds the rows of a request that was answered.</summary>
    public void Add(Tally request)
    {
        lock (_gate)
        {
            _filling.Add(request);
            (_full, _filling) = _filling.Rows >= window ? (_filling, new(clusters)) : (_full, _filling);
        }
    }

    /// <summary>Sums over some rows.</summary>
    internal sealed class Tally(int clusters)
    {
        public long Rows { get; private set; }

        public double LogDensity { get; private set; }

        public double[] Posteriors { get; } = new double[clusters];

        public void Add(ScoringEngine row)
        {
            if (!float.IsNaN(row.LogDensity))
            {
                (Rows, LogDensity) = (Rows + 1, LogDensity + row.LogDensity);
                ReadOnlySpan<float> posteriors = row.Posteriors;
                for (int k = 0; k < posteriors.Length; k++)
                {
                    Posteriors[k] += posteriors[k];
                }
            }
        }

        public void Add(Tally other)
        {
            (Rows, LogDensity) = (Rows + other.Rows, LogDensity + other.LogDensity);
            TensorPrimitives.Add(Posteriors, other.Posteriors, Posteriors);
        }
    }
}
