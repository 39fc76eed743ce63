using System.Numerics.Tensors;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>The state of a <see cref="CountingEm"/> run, and its update.</summary>
/// <remarks>
/// It cannot use the common E-step, which scores from a table of log-probabilities: rebuilding that after each row would cost the
/// whole vocabulary. Forgetting would touch every count too, so it goes into one common factor, by which new counts are divided.
/// </remarks>
internal sealed class RunningCounts
{
    // The initial estimate weighs this multiple of the sum of the prior's pseudo-counts, and at least this many rows per cluster.
    private const double StartStrength = 3;

    private readonly MixtureModel _model;
    private readonly MultinomialFamily _family;
    private readonly double _pseudoCount;

    // Expected counts: [clusters, terms], their sum over the terms, and the rows of each cluster.
    private readonly double[] _counts, _words, _rows;
    private readonly double[] _posteriors;
    private double _factor = 1;

    public RunningCounts(MixtureModel start, MultinomialFamily family, double? startRows, RowCounts data)
    {
        (_model, _family, _pseudoCount) = (start, family, Math.Max(family.PseudoCount, 1e-100));
        (_counts, _words) = (new double[start.Count * start.Width], new double[start.Count]);
        (_rows, _posteriors) = (new double[start.Count], new double[start.Count]);
        double length = Math.Max(start.Scales.Centres.Sum(), 1e-6);
        double priorRows = Math.Max(Math.Min(1, data.Weight / data.Used), start.Width * _pseudoCount / length);
        double rows = startRows ?? Math.Min(data.Weight, StartStrength * start.Count * priorRows);
        for (int k = 0; k < start.Count; k++)
        {
            _rows[k] = rows * start.Weights[k];
            _words[k] = _rows[k] * length;
            TensorPrimitives.Multiply(start.Blocks[0].Block.ParametersOf(k)[..start.Width], _words[k], CountsOf(k));
        }
    }

    public long Steps { get; private set; }

    /// <summary>Takes one step.</summary>
    /// <returns>The row's log-density before it.</returns>
    public double Learn(Row row, double weight, double forgetting)
    {
        // The E-step (1), with the posterior means (7, 8).
        using var logs = new Rented<double>(row.Values.Length);
        double length = TensorPrimitives.Sum(row.Values);
        double allRows = (_factor * TensorPrimitives.Sum<double>(_rows)) + (_rows.Length * _family.ClusterPseudoCount);
        for (int k = 0; k < _rows.Length; k++)
        {
            ReadOnlySpan<double> counts = CountsOf(k);
            for (int cell = 0; cell < logs.Span.Length; cell++)
            {
                logs.Span[cell] = (_factor * counts[row.Indices[cell]]) + _pseudoCount;
            }

            Kernel.Native.Log(logs.Span);
            _posteriors[k] =
                Kernel.Native.Dot(row.Values, logs.Span)
                - (length * Math.Log((_factor * _words[k]) + (_model.Width * _pseudoCount)))
                + Math.Log(((_factor * _rows[k]) + _family.ClusterPseudoCount) / allRows);
        }

        double largest = TensorPrimitives.Max<double>(_posteriors), total = 0;
        foreach (ref double posterior in _posteriors.AsSpan())
        {
            total += posterior = Math.Exp(posterior - largest);
        }

        // Adding expected counts is (9) and (12), and with forgetting it is (6).
        Forget(forgetting);
        for (int k = 0; k < _rows.Length; k++)
        {
            Span<double> counts = CountsOf(k);
            double mass = weight * _posteriors[k] / total / _factor;
            (_rows[k], _words[k]) = (_rows[k] + mass, _words[k] + (mass * length));
            for (int cell = 0; cell < row.Values.Length && mass > 0; cell++)
            {
                counts[row.Indices[cell]] += mass * row.Values[cell];
            }
        }

        Steps++;
        return largest + Math.Log(total) + MultinomialBlock.LogCoefficient(row.Values);
    }

    public MixtureModel ToModel()
    {
        Statistics statistics = _model.NewStatistics();
        for (int k = 0; k < _rows.Length; k++)
        {
            statistics.Masses[k] = _factor * _rows[k];
            TensorPrimitives.Divide(CountsOf(k), Math.Max(_rows[k], double.Epsilon), statistics[k]);
        }

        _model.Maximize(statistics);
        return _model;
    }

    private Span<double> CountsOf(int component) => _counts.AsSpan(component * _model.Width, _model.Width);

    private void Forget(double forgetting)
    {
        _factor *= forgetting;
        if (_factor < 1e-100)
        {
            Array.ForEach([_counts, _words, _rows], values => TensorPrimitives.Multiply(values, _factor, values));
            _factor = 1;
        }
    }
}
