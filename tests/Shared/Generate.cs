using MathNet.Numerics.Distributions;

namespace OnlineEm.Testing;

/// <summary>Seeded data that owes nothing to the library's own samplers.</summary>
internal static class Generate
{
    public static double[] Normals(Random random, int count, double mean = 0, double deviation = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => Normal.Sample(random, mean, deviation))];

    /// <summary>Groups of equal size, one after another, each a round normal about (centre, centre, ...).</summary>
    public static double[] Groups(int seed, int rowsEach, int width, double deviation, params double[] centres)
    {
        var random = new Random(seed);
        return [.. centres.SelectMany(centre => Normals(random, rowsEach * width, centre, deviation))];
    }

    /// <summary>Overlapping groups with correlated columns, in random order.</summary>
    public static double[] Blobs(int seed, int rows, int width, int groups, double separation = 3)
    {
        var random = new Random(seed);
        double[][] centres = [.. Enumerable.Range(0, groups).Select(_ => Normals(random, width, 0, separation))];
        return [.. Enumerable.Range(0, rows).SelectMany(_ => Row(random.Next(groups)))];

        // An array, since the order in which SelectMany runs lazy sequences depends on the runtime.
        double[] Row(int group)
        {
            double common = Normal.Sample(random, 0, 0.3 * (group % 3));
            return Array.ConvertAll(centres[group], centre => centre + common + Normal.Sample(random, 0, 1));
        }
    }

    /// <summary>The group of each row of <see cref="Groups"/>.</summary>
    public static int[] Labels(int rowsEach, int groups) => [.. Enumerable.Range(0, rowsEach * groups).Select(i => i / rowsEach)];

    public static double[] MapRows(this double[] rows, int width, Func<double[], IEnumerable<double>> map) =>
        [.. rows.Chunk(width).SelectMany(map)];

    public static byte[] ToBytes(this Mixture mixture)
    {
        using var stream = new MemoryStream();
        mixture.Save(stream);
        return stream.ToArray();
    }

    public static Mixture Reloaded(this Mixture mixture) => Mixture.Load(new MemoryStream(mixture.ToBytes()));

    public static bool Warns(this Mixture mixture, MixtureWarningKind kind) =>
        mixture.Report.Warnings.Any(warning => warning.Kind == kind);
}
