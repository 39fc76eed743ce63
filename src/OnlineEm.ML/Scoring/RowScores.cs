using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Reading;
using OnlineEm.Rows;

namespace OnlineEm.ML.Scoring;

/// <summary>The scores of one cursor's current row, computed once however many columns read them.</summary>
internal sealed class RowScores(Mixture mixture, MixtureTask task, ClusterSlots slots, DataViewRow input, CellReader features)
{
    private readonly double[] _scores = new double[mixture.NumberOfClusters],
        _posteriors = new double[mixture.NumberOfClusters];
    private long _position = -1;
    private int _cluster;
    private bool _isNormalized;
    private double _logDensity, _logNoise;

    // ML.NET's evaluators drop a row with an infinite score without a word.
    public static float ToFinite(double value) => (float)Math.Clamp(value, float.MinValue, float.MaxValue);

    public static void RequireWidth(Row row, int width, DataViewRow input)
    {
        if (row.Width != width)
        {
            throw WrongWidth(row.Width, width, input.Position);
        }
    }

    // The cells that a sparse row leaves out are zeros.
    public static bool IsBlank(Row row)
    {
        foreach (double value in row.Values)
        {
            if (!double.IsNaN(value))
            {
                return false;
            }
        }

        return row.Values.Length == row.Width;
    }

    public void GetLabel(ref uint label)
    {
        Rank();
        label = _cluster < 0 ? 0 : (uint)(slots.OfCluster[_cluster] + 1);
    }

    public void GetLogDensity(ref float logDensity)
    {
        Normalize();
        logDensity = ToFinite(_logDensity);
    }

    public void GetNoiseProbability(ref float probability)
    {
        Normalize();
        probability = (float)Math.Exp(_logNoise - _logDensity);
    }

    public void GetAnomalyScore(ref float score)
    {
        Normalize();
        score = ToFinite(-_logDensity);
    }

    public void GetIsAnomaly(ref bool isAnomaly)
    {
        Normalize();
        isAnomaly = double.IsNaN(_logDensity) || -_logDensity > mixture.AnomalyThreshold;
    }

    public void GetPosteriors(ref VBuffer<float> posteriors)
    {
        Normalize();
        VBufferEditor<float> editor = VBufferEditor.Create(ref posteriors, slots.Count);
        editor.Values.Clear();
        for (int k = 0; k < _posteriors.Length; k++)
        {
            editor.Values[slots.OfCluster[k]] = (float)_posteriors[k];
        }

        posteriors = editor.Commit();
    }

    /// <summary>The negative log of weight x density under each cluster.</summary>
    public void GetCosts(ref VBuffer<float> costs)
    {
        Rank();
        VBufferEditor<float> editor = VBufferEditor.Create(ref costs, _scores.Length);
        Span<float> values = editor.Values;
        for (int k = 0; k < _scores.Length; k++)
        {
            values[k] = ToFinite(-_scores[k]);
        }

        // ML.NET's evaluator takes the first lowest score, so rounding must not tie the winner with a cluster before it.
        if (_cluster > 0 && values[.._cluster].Contains(values[_cluster]))
        {
            values[_cluster] = MathF.BitDecrement(values[_cluster]);
        }

        costs = editor.Commit();
    }

    private void Rank()
    {
        long position = input.Position;
        if (position == _position && position >= 0)
        {
            return;
        }

        Row row = features.Read();
        RequireWidth(row, mixture.Dimension, input);
        (_cluster, _position, _isNormalized) = (mixture.Scorer.Rank(row, _scores, out _logNoise), position, false);

        // The marginal density of no cells is 1, which says nothing about whether the row is normal.
        if (task == MixtureTask.AnomalyDetection && IsBlank(row))
        {
            _cluster = -1;
            Array.Fill(_scores, double.NaN);
        }
    }

    // The exponentials are a third of a row's cost, and the label and costs do not need them.
    private void Normalize()
    {
        Rank();
        _logDensity = _isNormalized ? _logDensity : mixture.Scorer.Normalize(_scores, _cluster, _logNoise, _posteriors);
        _isNormalized = true;
    }

    private static ArgumentException WrongWidth(int found, int width, long position)
    {
        string cause = $"has {found} values, but the model was fitted to {width}";
        var error = new MixtureError(MixtureErrorKind.WrongLength, cause, "Give every row that length.") { Row = position };
        return error.AttachTo(new ArgumentException($"Row {position} {cause}. {error.Remedy}"));
    }
}
