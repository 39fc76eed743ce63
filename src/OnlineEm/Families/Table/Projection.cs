using System.Numerics.Tensors;
using OnlineEm.Families.Categorical;
using OnlineEm.Families.Factor;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>
/// A narrow table that stands for a wide one in the search: the same rows, as their leading principal components. The search then
/// costs the same at any width, and BIC does not charge each component for hundreds of columns that hold only noise.
/// </summary>
/// <param name="Sample">The narrow table.</param>
/// <param name="Columns">The number of encoded columns that were projected.</param>
/// <param name="Components">The number of principal components that replace them.</param>
internal sealed record Projection(TableSample Sample, int Columns, int Components)
{
    // The numbers are projected if there are more than so many. So are the categories, or if they have too many levels.
    private const int MostColumns = 100;
    private const int MostLevels = 2000;

    private const int LeastComponents = 2;
    private const int MostComponents = 64;
    private const int RowsPerComponent = 5;

    // A component is kept if its variance is this multiple of the largest that independent columns would give.
    private const double LeastExcess = 1.1;

    // A number with two peaks can part the rows without being correlated with any other, so a few are kept as they are.
    private const int MostPeaked = 8;

    // Kurtosis less squared skewness is 1 for two points, and at least 1.5 for any distribution with one mode.
    private const double LeastUnimodal = 1.5;

    // Standardised cells are held within this while the directions are found, so that outliers do not decide those.
    private const double MostDeviation = 5;

    /// <summary>Whether more components stood out from the noise than could be kept.</summary>
    public bool IsTruncated => Components == MostComponents;

    /// <summary>The projection of a sample, or null if that is narrow enough as it is.</summary>
    public static Projection? Of(TableSample sample, TableFamily family, Workers workers)
    {
        ColumnSurvey[] used = sample.Used;
        int categories = used.Count(one => one.IsCategory) - sample.OneHot.Sum(set => set.Length - 1);
        bool hasManyNumbers = used.Count(one => !one.IsCategory) > MostColumns;
        bool hasManyCategories = categories > MostColumns
            || used.Where(one => one.IsCategory).Sum(one => Levels.CountOf(one.LevelDetails)) > MostLevels;
        if (!hasManyNumbers && !hasManyCategories)
        {
            return null;
        }

        EncodedSample encoded = sample.Encode(sample.FitWarps(new int[sample.Count], workers), fewValuesAreCategories: false);
        (TableEncoding encoding, RowRange rows) = (encoded.Encoding, encoded.Rows);
        ColumnSurvey SurveyOf(int j) => sample.Columns[encoding.SourceOf(j)];
        IEnumerable<int> numbers = Enumerable.Range(0, encoding.Numbers);
        int[] kept =
        [
            .. !hasManyNumbers ? numbers : numbers.Select(j => (Column: j, Peaks: Unimodality(SurveyOf(j).Sorted)))
                .Where(one => one.Peaks < LeastUnimodal).OrderBy(one => one.Peaks).Take(MostPeaked).Select(one => one.Column),
            .. Enumerable.Range(encoding.Numbers, hasManyCategories ? 0 : encoding.Width - encoding.Numbers),
        ];
        var embedding = new RowEmbedding(encoding, [.. Enumerable.Range(0, encoding.Width).Except(kept)]);
        (double[] centre, double[] directions) = Fit(embedding, rows, workers);

        int components = directions.Length / centre.Length, width = kept.Length + components;
        var narrow = new RowBlock(width, rows.Count * (width + 2L) * sizeof(double));
        (double[] point, double[] cells) = (new double[centre.Length], new double[width]);
        for (int i = 0; i < rows.Count; i++)
        {
            Interruption.Check();
            foreach ((int at, int j) in kept.Index())
            {
                cells[at] = j < encoding.Numbers ? SurveyOf(j).Values[i] : rows[i].Values[j];
            }

            // Gaps would draw a row toward the centre, so its scores are scaled up to those of a whole row.
            double present = embedding.Write(rows[i].Values, double.MaxValue, point);
            TensorPrimitives.Subtract(point, centre, point);
            for (int f = 0; f < components; f++)
            {
                double score = Kernel.Native.Dot(point, directions.AsSpan(f * point.Length, point.Length));
                cells[kept.Length + f] = present > 0 ? score / present : double.NaN;
            }

            narrow.Add(new Row(cells), rows.WeightAt(i));
        }

        ColumnModel[] models =
        [
            .. kept.Select(j => j < encoding.Numbers ? SurveyOf(j).Asked : ColumnModel.Category),
            .. Enumerable.Repeat(ColumnModel.Number, components),
        ];
        var own = new TableFamily { Columns = models, RowWeight = family.RowWeight };
        var projected = new TableSample(own, narrow.All, [], workers) { FirstComponent = kept.Length };
        return new(projected, encoding.Width - kept.Length, components);
    }

    /// <summary>The points' mean, and the directions that stand out from the noise, as [components, width].</summary>
    private static (double[] Centre, double[] Directions) Fit(RowEmbedding embedding, RowRange rows, Workers workers)
    {
        (int width, double weight, double squares) = (embedding.Width, rows.TotalWeight(), 0);
        (double[] cells, double[] centre) = (new double[rows.Count * width], new double[width]);
        Span<double> Point(int i) => cells.AsSpan(i * width, width);
        workers.ForEach(rows.Count, (i, _) => embedding.Write(rows[i].Values, MostDeviation, Point(i)));
        for (int i = 0; i < rows.Count; i++)
        {
            Kernel.Native.AddMultiple(Point(i), rows.WeightAt(i) / weight, centre);
        }

        for (int i = 0; i < rows.Count; i++)
        {
            TensorPrimitives.Subtract(Point(i), centre, Point(i));
            TensorPrimitives.Multiply(Point(i), Math.Sqrt(rows.WeightAt(i) / weight), Point(i));
            squares += Math.Pow(rows.WeightAt(i) / weight, 2);
        }

        int most = Math.Clamp(rows.Count / RowsPerComponent, LeastComponents, MostComponents), count = most;
        (double[] directions, double[] eigenvalues) = Subspace.Leading(cells, width, most, workers);

        // The noise has what the components leave. Its largest eigenvalue is at the edge of the Marchenko-Pastur law.
        double total = Kernel.Native.Dot(cells, cells), edge = Math.Pow(1 + Math.Sqrt(embedding.Rank * squares), 2);
        double Noise(int taken) =>
            (total - eigenvalues.Take(taken).Sum()) / (embedding.Rank - taken) / (1 - ((taken + 1) * squares));
        while (count > LeastComponents && !(eigenvalues[count - 1] >= LeastExcess * edge * Math.Abs(Noise(count - 1))))
        {
            count--;
        }

        return (centre, directions[..(count * width)]);
    }

    private static double Unimodality(double[] values)
    {
        (double mean, double unit) = (TensorPrimitives.Average<double>(values), 1 / (values[^1] - values[0]));
        (double second, double third, double fourth) = (0, 0, 0);
        foreach (double value in values)
        {
            double gap = (value - mean) * unit, square = gap * gap;
            (second, third, fourth) = (second + square, third + (square * gap), fourth + (square * square));
        }

        return values.Length * (fourth - (third * third / second)) / (second * second);
    }
}
