using OnlineEm.Model;

namespace OnlineEm.Orleans.Messages;

/// <summary>Several models' statistics as one array: for each, the log-likelihood, the rows, the masses and the values.</summary>
internal static class FlatStatistics
{
    public static double[] Of(IEnumerable<Statistics> all) =>
        [.. all.SelectMany(one => (double[])[one.LogLikelihood, one.Rows, .. one.AllMasses(), .. one.Values])];

    public static void CopyTo(ReadOnlySpan<double> flat, Statistics[] all)
    {
        foreach (Statistics one in all)
        {
            (one.LogLikelihood, one.Rows) = (flat[0], (long)flat[1]);
            int masses = one.AllMasses().Length;
            one.SetAllMasses(flat.Slice(2, masses));
            flat.Slice(2 + masses, one.Values.Length).CopyTo(one.Values);
            flat = flat[(2 + masses + one.Values.Length)..];
        }
    }
}
