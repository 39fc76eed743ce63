using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>A few rows as points in a space where Euclidean distance is meaningful, stored for the distance kernel.</summary>
internal sealed class Points
{
    // An outlier is this many times farther from the centre than the 98th percentile.
    private const double OutlierFactor = 4;
    private const double OutlierShare = 0.02;

    // Squares of this do not overflow.
    private const double Farthest = 1e30;

    // Caps a column's rescaling, since a column of few values can have no within-cluster variance.
    private const double MostStretch = 4;

    private readonly double[] _values;
    private readonly double[] _ones;
    private readonly int _stride;

    private Points(int count, int width)
    {
        Count = count;
        Length = Kernel.RoundUp(count, Kernel.Strip);
        _stride = Columns<double>.StrideFor(Length);

        // One more column's room lets a view begin at any point.
        _values = new double[(width + 1) * _stride];
        _ones = [.. Enumerable.Repeat(1.0, width)];
        Weights = new double[count];
    }

    public int Count { get; }

    /// <summary>The length that a buffer of distances needs.</summary>
    public int Length { get; }

    public int Width => _ones.Length;

    /// <summary>The rows' weights. A point of weight 0 takes no part.</summary>
    public double[] Weights { get; }

    public Span<double> this[int column] => _values.AsSpan(column * _stride, Count);

    /// <summary>Makes points of the rows after a variance-stabilising transform, such as a logarithm.</summary>
    public static Points From(RowRange rows, Func<double, int, double> transform, bool standardize, Random random)
    {
        var transformed = new RowBlock(rows.Width, rows.Count * ((rows.Width + 2L) * sizeof(double)));
        double[] cells = new double[transformed.Width];
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].CopyTo(cells);
            for (int j = 0; j < cells.Length; j++)
            {
                cells[j] = transform(cells[j], j);
            }

            transformed.Add(new Row(cells), rows.WeightAt(i));
        }

        return From(transformed.All, ColumnScales.Measure(transformed.All, new RowShuffle(transformed, random)), standardize);
    }

    /// <summary>Centres each column, and divides it by its spread unless the columns share a unit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Points From(RowRange rows, ColumnScales scales, bool standardize)
    {
        var points = new Points(rows.Count, scales.Width);
        double largest = scales.Spreads.Max();
        double[] factors = [.. scales.Spreads.Select(spread => spread == 0 ? 0 : 1 / (standardize ? spread : largest))];
        (double[] values, double[] centres, int stride) = (points._values, scales.Centres, points._stride);
        for (int i = 0; i < rows.Count; i++)
        {
            Interruption.Check();
            rows.Prefetch(i + 8, i + 9);
            ReadOnlySpan<double> row = rows[i].Values;
            for (int j = 0; j < row.Length; j++)
            {
                double value = (row[j] - centres[j]) * factors[j];
                values[(j * stride) + i] =
                    Math.Abs(value) < Farthest ? value : double.IsNaN(value) ? 0 : Math.CopySign(Farthest, value);
            }

            points.Weights[i] = rows.WeightAt(i);
        }

        return points;
    }

    /// <summary>Makes points of the given width. Each is zero until <paramref name="embed"/> fills it in from its row.</summary>
    public static Points From(RowRange rows, int width, Placement embed)
    {
        (var points, double[] point) = (new Points(rows.Count, width), new double[width]);
        for (int i = 0; i < rows.Count; i++)
        {
            embed(rows[i], point);
            points.Weights[i] = rows.WeightAt(i);
            for (int j = 0; j < width; j++)
            {
                (points[j][i], point[j]) = (point[j], 0);
            }
        }

        return points;
    }

    /// <summary>The same rows' points from several blocks, side by side.</summary>
    public static Points Join(Points[] parts)
    {
        Points joined = parts.Length == 1 ? parts[0] : new Points(parts[0].Count, parts.Sum(part => part.Width));
        for (int b = 0, at = 0; b < parts.Length && parts.Length > 1; at += parts[b++].Width * joined._stride)
        {
            parts[b]._values.CopyTo(joined._values, at);
            parts[b].Weights.CopyTo(joined.Weights, 0);
        }

        return joined;
    }

    public void CopyPoint(int index, Span<double> point)
    {
        for (int j = 0; j < Width; j++)
        {
            point[j] = this[j][index];
        }
    }

    /// <summary>Writes the distances of as many points, from the one given, as there is room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SquaredDistances(ReadOnlySpan<double> centre, Span<double> distances, int first = 0) =>
        Kernel.Native.ScaledDistances(new(_values.AsSpan(first), Width, distances.Length, _stride), centre, _ones, distances);

    /// <summary>So many of the points, one drawn from each of equal runs of them.</summary>
    public Points Drawn(int count, Random random)
    {
        var some = new Points(count, Width);
        for (int i = 0; i < count; i++)
        {
            int index = Math.Min((int)((i + random.NextDouble()) * Count / count), Count - 1);
            some.Weights[i] = Weights[index];
            for (int j = 0; j < Width; j++)
            {
                some[j][i] = this[j][index];
            }
        }

        return some;
    }

    /// <summary>Gives extreme points the weight 0. k-means++ would otherwise pick them first.</summary>
    public void DropOutliers()
    {
        double[] distances = new double[Length];
        SquaredDistances(new double[Width], distances);
        var farthest = new PriorityQueue<double, double>();
        foreach (double distance in distances.AsSpan(0, Count))
        {
            if (farthest.Count < 2 + (OutlierShare * Count))
            {
                farthest.Enqueue(distance, distance);
            }
            else
            {
                farthest.EnqueueDequeue(distance, distance);
            }
        }

        double limit = OutlierFactor * OutlierFactor * farthest.Peek();
        for (int i = 0; i < Count && limit > 0; i++)
        {
            if (distances[i] > limit)
            {
                Weights[i] = 0;
                for (int j = 0; j < Width; j++)
                {
                    this[j][i] = 0;
                }
            }
        }
    }

    /// <summary>Multiplies each column by the ratio of its total to its within-cluster standard deviation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RescaleByWithinVariance(int[] labels, int clusters)
    {
        // Slot 0 collects the points that have no cluster, whose weights are 0.
        double[] masses = new double[clusters + 1], sums = new double[clusters + 1];
        for (int i = 0; i < Count; i++)
        {
            masses[labels[i] + 1] += Weights[i];
        }

        for (int j = 0; j < Width; j++)
        {
            Span<double> column = this[j];
            Array.Clear(sums);
            (double squares, double between) = (0, 0);
            for (int i = 0; i < Count; i++)
            {
                sums[labels[i] + 1] += Weights[i] * column[i];
                squares += Weights[i] * column[i] * column[i];
            }

            for (int slot = 1; slot <= clusters; slot++)
            {
                between += masses[slot] > 0 ? sums[slot] * sums[slot] / masses[slot] : 0;
            }

            double total = squares - (Math.Pow(Kernel.Native.Sum(sums), 2) / Kernel.Native.Sum(masses));
            double stretch = total > 0 ? Math.Sqrt(total / Math.Max(squares - between, total / (MostStretch * MostStretch))) : 1;
            Kernel.Native.Rescale(Padded(j), stretch, 0);
        }
    }

    /// <summary>Makes the columns uncorrelated and equally spread, by Gram-Schmidt. Long thin groups then lie apart.</summary>
    public void Whiten()
    {
        for (int j = 0; j < Width; j++)
        {
            Interruption.Check();
            Span<double> column = this[j];
            Kernel.Native.Rescale(Padded(j), 1, -Kernel.Native.Sum(column) / Count);
            double before = Math.Sqrt(Kernel.Native.Dot(column, column));
            for (int i = 0; i < j; i++)
            {
                Kernel.Native.AddMultiple(this[i], -Kernel.Native.Dot(this[i], column), column);
            }

            // What remains of a column that the others determine is rounding error.
            double after = Math.Sqrt(Kernel.Native.Dot(column, column));
            Kernel.Native.Rescale(Padded(j), after > 1e-6 * before ? 1 / after : 0, 0);
        }
    }

    private Span<double> Padded(int column) => _values.AsSpan(column * _stride, Length);

    /// <summary>Writes a row's coordinates.</summary>
    public delegate void Placement(Row row, Span<double> point);
}
