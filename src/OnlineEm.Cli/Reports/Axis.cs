namespace OnlineEm.Cli.Reports;

/// <summary>A range of values with a little room at each end, and round numbers to mark on it.</summary>
internal sealed class Axis
{
    private readonly double _low,
        _high,
        _step;

    public Axis(string label, IEnumerable<double> values, bool isCount = false)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty()];
        (double low, double high) = (finite.Min(), finite.Max());
        double margin = high - low > 1e-12 * Math.Abs(high) ? (high - low) / 25 : Math.Max(1e-3 * Math.Abs(high), 0.5);
        (Label, _low, _high) = (label, low - margin, high + margin);
        double least = (_high - _low) / 7,
            power = Math.Pow(10, Math.Floor(Math.Log10(least)));
        _step = Math.Max(isCount ? 1 : 0, power * Array.Find([1, 2, 5, 10], factor => factor * power >= least));
    }

    public string Label { get; }

    public IEnumerable<(double Value, string Text)> Ticks =>
        Enumerable
            .Range(0, 8)
            .Select(i => (Math.Ceiling(_low / _step) + i) * _step)
            .TakeWhile(value => value <= _high)
            .Select(value => (value, Words.Figure(value, _step)));

    /// <summary>Where a value lies, from 0 at the low end to 1 at the high one.</summary>
    public double Share(double value) => Math.Clamp((value - _low) / (_high - _low), -1000, 1000);
}
