using System.Numerics.Tensors;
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
        _values = new double[width * _stride];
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
        for (int i = 0; i < rows.Count; i++)
        {
            ReadOnlySpan<double> row = rows[i].Values;
            for (int j = 0; j < row.Length; j++)
            {
                double value = (row[j] - scales.Centres[j]) * factors[j];
                points._values[(j * points._stride) + i] = double.IsNaN(value) ? 0 : Math.Clamp(value, -1e30, 1e30);
            }

            points.Weights[i] = rows.WeightAt(i);
        }

        return points;
    }

    /// <summary>Makes points of the given width. Each is zero until <paramref name="embed"/> fills it in from its row.</summary>
    public static Points From(RowRange rows, int width, Action<Row, Span<double>> embed)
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
        for (int b = 0, at = 0; b < parts.Length && parts.Length > 1; at += parts[b++]._values.Length)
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

    public void SquaredDistances(ReadOnlySpan<double> centre, Span<double> distances)
    {
        Interruption.Check();
        Kernel.Native.ScaledDistances(new Columns<double>(_values, Width, Length, _stride), centre, _ones, distances);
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
    public void RescaleByWithinVariance(int[] labels, int clusters)
    {
        double[] masses = new double[clusters], sums = new double[clusters];
        for (int j = 0; j < Width; j++)
        {
            Span<double> column = this[j];
            Array.Clear(masses);
            Array.Clear(sums);
            double squares = 0;
            for (int i = 0; i < Count; i++)
            {
                if (labels[i] is >= 0 and int k)
                {
                    masses[k] += Weights[i];
                    sums[k] += Weights[i] * column[i];
                    squares += Weights[i] * column[i] * column[i];
                }
            }

            double total = squares - (Math.Pow(sums.Sum(), 2) / masses.Sum());
            double within = squares - sums.Zip(masses, (sum, mass) => mass > 0 ? sum * sum / mass : 0).Sum();
            double stretch = total > 0 ? Math.Sqrt(total / Math.Max(within, total / (MostStretch * MostStretch))) : 1;
            TensorPrimitives.Multiply(column, stretch, column);
        }
    }

    /// <summary>Makes the columns uncorrelated and equally spread, by Gram-Schmidt. Long thin groups then lie apart.</summary>
    public void Whiten()
    {
        for (int j = 0; j < Width; j++)
        {
            Span<double> column = this[j];
            TensorPrimitives.Subtract(column, TensorPrimitives.Sum<double>(column) / Count, column);
            double before = TensorPrimitives.Norm<double>(column);
            for (int i = 0; i < j; i++)
            {
                TensorPrimitives.MultiplyAdd(this[i], -TensorPrimitives.Dot<double>(this[i], column), column, column);
            }

            // What remains of a column that the others determine is rounding error.
            double after = TensorPrimitives.Norm<double>(column);
            TensorPrimitives.Multiply(column, after > 1e-6 * before ? 1 / after : 0, column);
        }
    }
}
