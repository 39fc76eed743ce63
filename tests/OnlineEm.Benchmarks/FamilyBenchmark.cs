using OnlineEm.Rows;

namespace OnlineEm.Benchmarks;

/// <summary>What heavy tails cost beside normal ones, and what a larger vocabulary costs at the same non-zeros.</summary>
internal static class FamilyBenchmark
{
    private const int Documents = 1_000_000;
    private const int TermsPerDocument = 15;
    private const int Topics = 10;

    public static void Run(IEnumerable<Workload> workloads)
    {
        Console.WriteLine("\nMilliseconds per pass, from the same full covariances.\n");
        Console.WriteLine("| Workload | Gaussian | Student-t | Ratio |\n|---|---|---|---|");
        foreach (Workload workload in workloads.Where(workload => workload.IsFitted && workload.Shapes.Length > 0))
        {
            double[] rows = workload.Load();
            GaussianMixture normal = PassBenchmark.Start(workload, rows, CovarianceShape.Full);
            int[] clusters = [.. Enumerable.Range(0, workload.Clusters)];
            var student = new StudentTMixture(
                normal.Weights,
                Array.ConvertAll(clusters, normal.GetMean),
                Array.ConvertAll(clusters, normal.GetCovariance),
                Array.ConvertAll(clusters, _ => 10.0)
            );
            double light = PassBenchmark.Ours(rows, normal, passes: 5).Milliseconds;
            double heavy = PassBenchmark.Ours(rows, student, passes: 5).Milliseconds;
            Console.WriteLine($"| {workload.Name} | {light:F1} | {heavy:F1} | {heavy / light:F2} |");
        }

        double small = Multinomial(10_000);
        double large = Multinomial(100_000);
        Console.WriteLine(
            $"\nA multinomial pass over {Documents:N0} rows of {TermsPerDocument} terms: {small:F0} ms with a vocabulary of "
                + $"10,000, and {large:F0} ms, or {large / small:F2} times as long, with 100,000."
        );
    }

    private static double Multinomial(int vocabulary)
    {
        var random = new Random(1);
        double[] Topic() => [.. Enumerable.Range(0, vocabulary).Select(_ => 0.5 + random.NextDouble())];
        double[] weights = [.. Enumerable.Repeat(1.0, Topics)];
        var start = new MultinomialMixture(weights, Array.ConvertAll(weights, _ => Topic()), TermsPerDocument);
        return PassBenchmark.Ours(() => new Bags(vocabulary), start, passes: 5).Milliseconds;
    }

    /// <summary>One term from each of equal parts of the vocabulary, drawn evenly: the worst case for the caches.</summary>
    private sealed class Bags(int vocabulary) : IRowReader
    {
        private readonly Random _random = new(2);
        private readonly double[] _counts = [.. Enumerable.Repeat(1.0, TermsPerDocument)];
        private readonly int[] _terms = new int[TermsPerDocument];
        private int _read;

        public bool Read(out Row row, out double weight)
        {
            int part = vocabulary / TermsPerDocument;
            for (int i = 0; i < _terms.Length; i++)
            {
                _terms[i] = (i * part) + _random.Next(part);
            }

            row = new Row(vocabulary, _counts, _terms);
            weight = 1;
            return _read++ < Documents;
        }

        public void Dispose() { }
    }
}
