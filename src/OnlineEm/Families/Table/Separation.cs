using System.Runtime.CompilerServices;
using OnlineEm.Families.Categorical;
using OnlineEm.Kernels;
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

    /// <summary>
    /// A little less than lies between the halves of one normal distribution, and so than any straight cut gives.
    /// </summary>
    public const double HalvedNormal = 2.5;

    /// <summary>Normal groups this far apart have a plain gap between them, with 2% of their rows on the wrong side.</summary>
    public const double Clear = 4;

    // Two sets touch if the rows midway between them are this dense beside those at their means, of which there must be enough.
    private const double LeastSaddle = 0.6;
    private const int LeastRowsAtMeans = 20;

    // Correlations are ignored with more features than this, or if solving for every pair takes more multiply-adds than this.
    private const int MostCorrelated = 150;
    private const double MostCost = 1e9;
    private const int MostLevels = 12;

    private readonly (int Column, double Level, double Blur)[] _features;
    private readonly int _numbers;
    private readonly bool _isDiagonal;
    private readonly FeatureMoments[] _parts;

    // [components][features][rows].
    private readonly double[][][] _deviations;

    // For each number with a pile of equal values: each component's observations in the pile.
    private readonly Dictionary<int, double[]> _piled = [];
    private readonly Dictionary<(int[], int[]), double> _known = [];

    public Separation(Trial trial, Workers workers)
    {
        int[] labels = trial.Assign(workers);
        (TableEncoding encoding, RowRange rows) = (trial.Sample.Encoding, trial.Sample.Rows);
        IEnumerable<(int, double, double)> FeaturesOf(double[] details, int j) => j < encoding.Numbers
            ? [(j, double.NaN, Math.Pow(encoding.PlanAt(j).Step, 2) / 12)]
            : Levels.Of(details).Values.Take(MostLevels).Select(level => (j, level, 1.0 / 24));
        (_features, _numbers) = ([.. encoding.EncodedScales.Details.SelectMany(FeaturesOf)], encoding.Numbers);
        ILookup<int, int> members = Enumerable.Range(0, rows.Count).ToLookup(i => labels[i]);
        (_parts, _deviations) = (new FeatureMoments[trial.Components], new double[trial.Components][][]);
        _isDiagonal = _features.Length > MostCorrelated
            || Math.Pow(_features.Length, 3) * Math.Pow(Math.Min(trial.Components, Grouping.MostMerged), 2) / 2 > MostCost;
        for (int k = 0; k < trial.Components; k++)
        {
            (_parts[k], _deviations[k]) = Measure(rows, [.. members[k]], trial.Family.RowWeight);
        }

        foreach (int j in Enumerable.Range(0, _numbers).Where(j => encoding.PlanAt(j).Pile is not null))
        {
            double pile = encoding.PlanAt(j).Pile!.Value;
            _piled[j] = [.. Enumerable.Range(0, trial.Components).Select(k =>
                members[k].Where(i => rows[i].Values[j] == pile).Sum(rows.WeightAt) / trial.Family.RowWeight)];
        }
    }

    public double Observations(int[] components) => components.Sum(k => _parts[k].Count);

    /// <summary>The squared distance between the means, for sets too small to have a spread.</summary>
    public double Distance(int[] first, int[] second) => Pool(first).GapFrom(Pool(second)) is var gap ? Dot(gap, gap) : 0;

    public double Between((int[] A, int[] B) pair) =>
        _known.TryGetValue(pair, out double known) ? known : _known[pair] = Compute(pair.A, pair.B);

    /// <summary>Whether there is no valley between two sets, as between stretches of one long or bent group.</summary>
    public bool Touch((int[] A, int[] B) pair)
    {
        (FeatureMoments a, FeatureMoments b) = (Pool(pair.A), Pool(pair.B));
        if (Math.Min(a.Count, b.Count) < LeastRowsAtMeans / 2.0)
        {
            return false;
        }

        double[] direction = Discriminant(a, b, [.. Enumerable.Range(0, _features.Length)]);
        (double origin, double length) = (Dot(b.Mean, direction), Dot(a.GapFrom(b), direction));
        double[] places = [.. pair.A.Concat(pair.B).SelectMany(k => Places(k, direction))];
        int Near(double place) => places.Count(own => Math.Abs(((own - origin) / length) - place) < 1.0 / 6);
        return Near(0) + Near(1) >= LeastRowsAtMeans && Near(0.5) >= LeastSaddle * (Near(0) + Near(1)) / 2;
    }

    private static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right) => Kernel.Native.Dot(left, right);

    private double[] Places(int component, double[] direction)
    {
        double[] places = new double[_deviations[component][0].Length];
        Array.Fill(places, Dot(_parts[component].Mean, direction));
        for (int f = 0; f < direction.Length; f++)
        {
            Kernel.Native.AddMultiple(_deviations[component][f], direction[f], places);
        }

        return places;
    }

    private double Compute(int[] first, int[] second)
    {
        Interruption.Check();
        (FeatureMoments a, FeatureMoments b, int[] all) = (Pool(first), Pool(second), [.. Enumerable.Range(0, _features.Length)]);
        double whole = Fisher(a, b, all);
        bool IsPile(int[] set, int f) => set.Sum(k => _piled[f][k]) > 0.5 * Observations(set);
        int[] stepped = Array.FindAll(all, f =>
            f >= _numbers || (_piled.ContainsKey(f) && IsPile(first, f) != IsPile(second, f)));
        if (whole <= HalvedNormal || stepped.Length == 0)
        {
            return whole;
        }

        // Any category or pile splits the rows with a perfect gap, so the rest must show one without the most telling of those.
        double Variance(FeatureMoments part, int f) => part[f, f] / part.Count;
        double Strength(int f) => Math.Pow(a.Mean[f] - b.Mean[f], 2) / (Variance(a, f) + Variance(b, f) + _features[f].Blur);
        int strongest = stepped.GroupBy(f => _features[f].Column).MaxBy(column => column.Sum(Strength))!.Key;
        return Math.Max(HalvedNormal, Fisher(a, b, Array.FindAll(all, f => _features[f].Column != strongest)));
    }

    private double Fisher(FeatureMoments a, FeatureMoments b, int[] used)
    {
        if (used.Length == 0 || Math.Min(a.Count, b.Count) < 1.5)
        {
            return 0;
        }

        double[] direction = Discriminant(a, b, used);
        double blur = used.Sum(f => direction[f] * direction[f] * _features[f].Blur);
        double Spread(FeatureMoments part) => Math.Sqrt((part.Along(direction) / (part.Count - 1)) + blur + 1e-300);

        // The means of two samples of one population differ too, by this much in the square.
        double chance = Columns(used) * ((1 / a.Count) + (1 / b.Count));
        return Math.Sqrt(Math.Max(0, Math.Pow(2 * Dot(a.GapFrom(b), direction) / (Spread(a) + Spread(b)), 2) - chance));
    }

    private int Columns(int[] features) => features.DistinctBy(f => _features[f].Column).Count();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Discriminant(FeatureMoments a, FeatureMoments b, int[] used)
    {
        // The pooled covariance is shrunk toward its diagonal, the more so the fewer rows there are for each column.
        double rows = a.Count + b.Count, kept = rows / (rows + Columns(used));
        double Variance(int f) => ((a[f, f] + b[f, f]) / (rows - 2)) + _features[f].Blur + 1e-12;
        double[] direction = new double[_features.Length], gap = Array.ConvertAll(used, f => a.Mean[f] - b.Mean[f]);
        if (_isDiagonal)
        {
            Array.ForEach(used, f => direction[f] = (a.Mean[f] - b.Mean[f]) / Variance(f));
            return direction;
        }

        int padded = Kernel.Padded(used.Length);
        double[] matrix = new double[used.Length * padded], floors = Array.ConvertAll(used, f => 1e-12 * Variance(f));
        for (int i = 0; i < used.Length; i++)
        {
            for (int j = 0; j < used.Length; j++)
            {
                (int f, int g) = (used[i], used[j]);
                matrix[(i * padded) + j] = i == j ? Variance(f) : (a[f, g] + b[f, g]) * (kept / (rows - 2));
            }
        }

        // With W the inverse Cholesky factor, the solution is W' W gap.
        Kernel.Native.InverseCholesky(matrix, floors);
        for (int i = 0; i < used.Length; i++)
        {
            ReadOnlySpan<double> row = matrix.AsSpan(i * padded, i + 1);
            double whitened = Dot(row, gap.AsSpan(0, i + 1));
            for (int j = 0; j <= i; j++)
            {
                direction[used[j]] += whitened * row[j];
            }
        }

        return direction;
    }

    // A gap counts as the mean of the part's other rows, whose deviations are stretched to keep the variance.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (FeatureMoments Part, double[][] Deviations) Measure(RowRange rows, int[] members, double rowWeight)
    {
        double[] weights = members is [] ? [1e-9] : Array.ConvertAll(members, i => rows.WeightAt(i) / rowWeight);
        (double[] mean, double[][] deviations) = (new double[_features.Length], new double[_features.Length][]);
        for (int f = 0; f < _features.Length; f++)
        {
            double[] cells = deviations[f] = new double[weights.Length];
            (double sum, double weight, int present) = (0, 0, 0);
            for (int i = 0; i < members.Length; i++)
            {
                double cell = rows[members[i]].Values[_features[f].Column];
                cells[i] = f < _numbers || double.IsNaN(cell) ? cell : cell == _features[f].Level ? 1 : 0;
                if (!double.IsNaN(cell))
                {
                    (sum, weight, present) = (sum + (weights[i] * cells[i]), weight + weights[i], present + 1);
                }
            }

            mean[f] = sum / Math.Max(weight, 1e-300);
            double stretch = Math.Sqrt((double)members.Length / Math.Max(present, 1));
            foreach (ref double cell in cells.AsSpan())
            {
                cell = double.IsNaN(cell) ? 0 : stretch * (cell - mean[f]);
            }
        }

        return (FeatureMoments.Of(weights, mean, deviations, _isDiagonal), deviations);
    }

    private FeatureMoments Pool(int[] components) => components is [int only]
        ? _parts[only]
        : components.Select(k => _parts[k]).Aggregate((a, b) => a.Plus(b));
}
