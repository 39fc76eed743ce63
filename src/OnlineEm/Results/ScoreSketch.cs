using System.Runtime.InteropServices;
using OnlineEm.Persistence;

namespace OnlineEm.Results;

/// <summary>A quantile sketch of recent anomaly scores. The threshold is their 1 - share quantile.</summary>
/// <remarks>As in a t-digest, it keeps sorted weighted centroids, which are coarser far from the upper tail.</remarks>
internal sealed class ScoreSketch(double share)
{
    public const double LeastShare = 1e-6;
    public const double MostShare = 0.5;

    // A point holds at most this part of the weight above it, which places the threshold's rank to about half a percent.
    private const double Resolution = 0.01;
    private const int MostPoints = 4096;

    // Older scores came from older models, so the window holds only enough rows for this many to exceed the threshold...
    private const double MostAbove = 1000;

    // ...and, however fast the model forgets, enough for this many.
    private const double LeastAbove = 50;

    private readonly List<(double Score, double Weight)> _points = [];

    public double Share => share;

    /// <summary>Reads a sketch, or the share 0 that stands for none.</summary>
    public static ScoreSketch? Read(BinaryReader reader)
    {
        double share = reader.ReadDouble();
        if (share == 0)
        {
            return null;
        }

        var sketch = new ScoreSketch(Guard.Between(share, LeastShare, MostShare, "The anomaly share"));
        double[] scores = reader.ReadDoubles();
        sketch._points.AddRange(scores.Zip(reader.ReadDoubles(scores.Length)));
        return sketch;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(share);
        writer.WriteDoubles([.. _points.Select(point => point.Score)]);
        writer.WriteDoubles([.. _points.Select(point => point.Weight)]);
    }

    public ScoreSketch Clone()
    {
        var copy = new ScoreSketch(share);
        copy._points.AddRange(_points);
        return copy;
    }

    /// <summary>Adds minus a row's log-density, with the row's weight relative to the mean weight.</summary>
    public void Add(double score, double weight)
    {
        _points.Add((score, weight));
        if (_points.Count >= MostPoints)
        {
            Compress();
        }
    }

    /// <summary>Discounts the scores so far by exponential forgetting over the given number of new rows.</summary>
    public void Fade(double rows, double? halfLife)
    {
        double memory = Math.Clamp((halfLife ?? double.MaxValue / 2) / Math.Log(2), LeastAbove / share, MostAbove / share);
        double factor = Math.Exp(-rows / memory) * Math.Min(1, memory / TotalWeight());
        foreach (ref (double Score, double Weight) point in CollectionsMarshal.AsSpan(_points))
        {
            point.Weight *= factor;
        }
    }

    public double Threshold()
    {
        // Each point stands at the middle of its own weight, and ranks between two points are interpolated.
        double wanted = share * TotalWeight(), above = 0;
        (double Score, double Rank)? higher = null;
        foreach ((double score, double weight) in _points.OrderDescending())
        {
            double rank = above + (weight / 2);
            if (rank >= wanted)
            {
                return higher is var (top, topRank) ? top + ((score - top) * (wanted - topRank) / (rank - topRank)) : score;
            }

            (higher, above) = ((score, rank), above + weight);
        }

        return higher?.Score ?? double.PositiveInfinity;
    }

    private double TotalWeight()
    {
        double total = 0;
        foreach ((_, double weight) in _points)
        {
            total += weight;
        }

        return total;
    }

    private void Compress()
    {
        Span<(double Score, double Weight)> points = CollectionsMarshal.AsSpan(_points);
        points.Sort();
        points.Reverse();
        double above = share * TotalWeight() / 4;
        int kept = 0;
        foreach ((double score, double weight) in points[1..])
        {
            ref (double Score, double Weight) last = ref points[kept];
            if (last.Weight + weight <= Resolution * above || score == last.Score)
            {
                last.Weight += weight;
                last.Score += last.Weight > 0 ? (score - last.Score) * (weight / last.Weight) : 0;
            }
            else
            {
                above += last.Weight;
                points[++kept] = (score, weight);
            }
        }

        _points.RemoveRange(kept + 1, _points.Count - kept - 1);
    }
}
