using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>
/// How far apart the rows of two sets of components lie: the distance between their means along Fisher's linear discriminant, in
/// their average standard deviation along it. A category is an indicator for each level.
/// </summary>
internal sealed class Separation
{
    /// <summary>Below this, a mixture of two normal distributions has a single mode.</summary>
    public const double Unimodal = 2;

    /// <summary>A little less than lies between the halves of one normal distribution, and so than any straight cut gives.</summary>
    public const double HalvedNormal = 2.5;

    /// <summary>Normal groups this far apart have a plain gap between them, with 2% of their rows on the wrong side.</summary>
    public const double Clear = 4;

    // Two sets touch if the rows midway between them are this dense beside those at their means, of which there must be enough.
    private const double LeastSaddle = 0.6;
    private const int LeastRowsAtMeans = 20;

    // With more features than this, their correlations are ignored.
    private const int MostCorrelated = 150;
    private const int MostLevels = 12;

    private readonly (int Column, double Level, double Blur)[] _features;
    private readonly int _numbers;
    private readonly Part[] _parts;
    private readonly Matrix<double>[] _deviations;

    // For each number with a pile of equal values: each component's observations in the pile.
    private readonly Dictionary<int, double[]> _piled = [];
    private readonly Dictionary<(int[], int[]), double> _known = [];

    public Separation(Trial trial, Workers workers)
    {
        int[] labels = trial.Assign(workers);
        (TableEncoding encoding, RowRange rows) = (trial.Sample.Encoding, trial.Sample.Rows);
        IEnumerable<(int, double, double)> FeaturesOf(double[] details, int j) => j < encoding.Numbers
            ? [(j, double.NaN, Math.Pow(encoding.Plans[encoding.SourceOf(j)].Step, 2) / 12)]
            : Levels.Of(details).Values.Take(MostLevels).Select(level => (j, level, 1.0 / 24));
        (_features, _numbers) = ([.. encoding.EncodedScales.Details.SelectMany(FeaturesOf)], encoding.Numbers);
        ILookup<int, int> members = Enumerable.Range(0, rows.Count).ToLookup(i => labels[i]);
        (_parts, _deviations) = (new Part[trial.Components], new Matrix<double>[trial.Components]);
        for (int k = 0; k < trial.Components; k++)
        {
            (_parts[k], _deviations[k]) = Measure(rows, [.. members[k]], trial.Family.RowWeight);
        }

        foreach (int j in Enumerable.Range(0, _numbers).Where(j => encoding.Plans[encoding.SourceOf(j)].IsPiled))
        {
            double pile = Enumerable.Range(0, rows.Count).Select(i => rows[i].Values[j]).Where(value => !double.IsNaN(value))
                .CountBy(value => value).MaxBy(one => one.Value).Key;
            _piled[j] = [.. Enumerable.Range(0, trial.Components).Select(k =>
                members[k].Where(i => rows[i].Values[j] == pile).Sum(rows.WeightAt) / trial.Family.RowWeight)];
        }
    }

    private bool IsDiagonal => _features.Length > MostCorrelated;

    public double Observations(int[] components) => components.Sum(k => _parts[k].Count);

    /// <summary>The squared distance between the means, for sets too small to have a spread.</summary>
    public double Distance(int[] first, int[] second) => (Pool(first).Mean - Pool(second).Mean).PointwisePower(2).Sum();

    public double Between((int[] A, int[] B) pair) =>
        _known.TryGetValue(pair, out double known) ? known : _known[pair] = Compute(pair.A, pair.B);

    /// <summary>Whether there is no valley between two sets, as between stretches of one long or bent group.</summary>
    public bool Touch((int[] A, int[] B) pair)
    {
        (Part a, Part b) = (Pool(pair.A), Pool(pair.B));
        if (Math.Min(a.Count, b.Count) < LeastRowsAtMeans / 2.0)
        {
            return false;
        }

        Vector<double> direction = Discriminant(a, b, [.. Enumerable.Range(0, _features.Length)]);
        (double origin, double length) = (b.Mean * direction, (a.Mean - b.Mean) * direction);
        double[] places = [.. pair.A.Concat(pair.B).SelectMany(k => (_deviations[k] * direction) + (_parts[k].Mean * direction))];
        int Near(double place) => places.Count(own => Math.Abs(((own - origin) / length) - place) < 1.0 / 6);
        return Near(0) + Near(1) >= LeastRowsAtMeans && Near(0.5) >= LeastSaddle * (Near(0) + Near(1)) / 2;
    }

    private double Compute(int[] first, int[] second)
    {
        (Part a, Part b, int[] all) = (Pool(first), Pool(second), [.. Enumerable.Range(0, _features.Length)]);
        double whole = Fisher(a, b, all);
        bool IsPile(int[] set, int f) => set.Sum(k => _piled[f][k]) > 0.5 * Observations(set);
        int[] stepped = Array.FindAll(all, f => f >= _numbers || (_piled.ContainsKey(f) && IsPile(first, f) != IsPile(second, f)));
        if (whole <= HalvedNormal || stepped.Length == 0)
        {
            return whole;
        }

        // Any category or pile splits the rows with a perfect gap, so the rest must show one without the most telling of those.
        double Variance(Part part, int f) => part.Scatter[f, f] / part.Count;
        double Strength(int f) => Math.Pow(a.Mean[f] - b.Mean[f], 2) / (Variance(a, f) + Variance(b, f) + _features[f].Blur);
        int strongest = stepped.GroupBy(f => _features[f].Column).MaxBy(column => column.Sum(Strength))!.Key;
        return Math.Max(HalvedNormal, Fisher(a, b, Array.FindAll(all, f => _features[f].Column != strongest)));
    }

    private double Fisher(Part a, Part b, int[] used)
    {
        if (used.Length == 0 || Math.Min(a.Count, b.Count) < 1.5)
        {
            return 0;
        }

        Vector<double> direction = Discriminant(a, b, used);
        double blur = used.Sum(f => direction[f] * direction[f] * _features[f].Blur);
        double Spread(Part part) => Math.Sqrt((direction * part.Scatter * direction / (part.Count - 1)) + blur + 1e-300);

        // The means of two samples of one population differ too, by this much in the square.
        double chance = Columns(used) * ((1 / a.Count) + (1 / b.Count));
        return Math.Sqrt(Math.Max(0, Math.Pow(2 * ((a.Mean - b.Mean) * direction) / (Spread(a) + Spread(b)), 2) - chance));
    }

    private int Columns(int[] features) => features.DistinctBy(f => _features[f].Column).Count();

    private Vector<double> Discriminant(Part a, Part b, int[] used)
    {
        // The pooled covariance is shrunk toward its diagonal, the more so the fewer rows there are for each column.
        double rows = a.Count + b.Count, kept = rows / (rows + Columns(used));
        double Pooled(int f, int g) =>
            (a.Scatter[f, g] + b.Scatter[f, g]) / (rows - 2) is var own && f == g ? own + _features[f].Blur + 1e-12 : kept * own;
        Vector<double> gap = CreateVector.Dense(used.Length, i => a.Mean[used[i]] - b.Mean[used[i]]);
        Vector<double> solved = IsDiagonal
            ? gap.MapIndexed((i, value) => value / Pooled(used[i], used[i]), Zeros.Include)
            : CreateMatrix.Dense(used.Length, used.Length, (i, j) => Pooled(used[i], used[j])).Solve(gap);
        return CreateVector.DenseOfIndexed(_features.Length, used.Zip(solved));
    }

    // A gap counts as the mean of the part's other rows, whose deviations are stretched to keep the variance.
    private (Part Part, Matrix<double> Deviations) Measure(RowRange rows, int[] members, double rowWeight)
    {
        Vector<double> weights = CreateVector.Dense(Math.Max(1, members.Length), i =>
            i < members.Length ? rows.WeightAt(members[i]) / rowWeight : 1e-9);
        Vector<double> mean = CreateVector.Dense<double>(_features.Length);
        Matrix<double> deviations = CreateMatrix.Dense<double>(weights.Count, mean.Count);
        foreach ((int f, (int column, double level, _)) in _features.Index())
        {
            double[] cells = Array.ConvertAll(members, i =>
                rows[i].Values[column] is var cell && (f < _numbers || double.IsNaN(cell)) ? cell : cell == level ? 1 : 0);
            int[] present = [.. Enumerable.Range(0, cells.Length).Where(i => !double.IsNaN(cells[i]))];
            mean[f] = present.Sum(i => weights[i] * cells[i]) / Math.Max(present.Sum(i => weights[i]), 1e-300);
            double stretch = Math.Sqrt((double)cells.Length / Math.Max(present.Length, 1));
            Array.ForEach(present, i => deviations.At(i, f, stretch * (cells[i] - mean[f])));
        }

        Matrix<double> weighted = CreateMatrix.DiagonalOfDiagonalVector(weights.PointwiseSqrt()) * deviations;
        return (new(weights.Sum(), mean, Squares(weighted)), deviations);
    }

    private Part Pool(int[] components) => components.Select(k => _parts[k]).Aggregate((a, b) =>
    {
        (double count, Vector<double> gap) = (a.Count + b.Count, b.Mean - a.Mean);
        Matrix<double> between = Squares(gap.ToRowMatrix()) * (a.Count * b.Count / count);
        return new(count, a.Mean + (gap * (b.Count / count)), a.Scatter + b.Scatter + between);
    });

    private Matrix<double> Squares(Matrix<double> rows) => IsDiagonal
        ? CreateMatrix.DiagonalOfDiagonalVector(rows.ColumnNorms(2).PointwisePower(2))
        : rows.TransposeThisAndMultiply(rows);

    private sealed record Part(double Count, Vector<double> Mean, Matrix<double> Scatter);
}
