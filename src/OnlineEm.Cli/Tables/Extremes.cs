using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tables;

/// <summary>The two lowest and two highest values of a column, which show a sentinel: a number that stands for a gap.</summary>
internal sealed partial class Extremes
{
    private End _low = new();
    private End _high = new();

    /// <summary>Takes a value. NaN is ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        _low.Add(-value);
        _high.Add(value);
    }

    /// <summary>The values at either end that look like sentinels. They are only ever pointed out, never dropped.</summary>
    public IEnumerable<double> Sentinels()
    {
        (double lowest, double low, double high, double highest) = (-_low.First, -_low.Second, _high.Second, _high.First);

        // With fewer than four distinct values there is no spread to compare a gap with.
        double spread = high - low;
        if (!(spread > 0))
        {
            yield break;
        }

        // A sign that no other value has speaks for itself, unless the scale is so short that -1 may be its first step.
        bool isOnlyNegative = lowest < 0 && low >= 0;
        bool isPile = _low.Count >= 3 && double.IsInteger(lowest);
        if (
            (IsCustomary(lowest) && lowest < 0 && (isOnlyNegative || low - lowest > spread))
            || (isPile && isOnlyNegative && (lowest <= -7 || high >= 20))
            || (isPile && lowest <= -100 && low - lowest > 2 * spread)
        )
        {
            yield return lowest;
        }

        if (IsCustomary(highest) && highest > 0 && highest - high > spread)
        {
            yield return highest;
        }
    }

    private static bool IsCustomary(double value) => Math.Abs(value) >= 1e20 || Customary().IsMatch($"{Math.Abs(value)}");

    // Nines, surveys' codes for a refusal, the well logs' 999.25, and the ends of the integer types.
    [GeneratedRegex(@"^(9{2,}(\.9+)?|9{2,}[78]|7{3,}|8{3,}|999\.25|3276[78]|65535|214748364[78]|4294967295)$")]
    private static partial Regex Customary();

    private struct End()
    {
        public double First = double.NegativeInfinity;
        public double Second = double.NegativeInfinity;
        public long Count;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(double value)
        {
            if (value > Second)
            {
                (First, Second, Count) =
                    value > First ? (value, First, 1)
                    : value == First ? (First, Second, Count + 1)
                    : (First, value, Count);
            }
        }
    }
}
