using MathNet.Numerics.Statistics;
using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>The table trainer's imputation of blanked numbers, beside scikit-learn's imputers.</summary>
internal static class ImputationBenchmark
{
    private const int Draws = 10;
    private const double Blanked = 0.15;

    public static void Run(string[] files)
    {
        if (files is [] || !ProcessPeer.ScikitLearn.Prepare())
        {
            Console.WriteLine("Skipped: imputation, which needs --tables and scikit-learn.\n");
            return;
        }

        Console.WriteLine(
            $"\nRoot-mean-square error in standard deviations, over {Draws} draws of {Blanked:P0} of the cells.\n\n"
                + "| Table | OnlineEm | KNNImputer | IterativeImputer | Covered by 90% intervals |\n|---|---|---|---|---|");
        foreach (string file in files)
        {
            double[][] rows =
                [.. File.ReadLines(file).Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, null)))];
            double[][] runs =
                [.. Enumerable.Range(0, Draws).Select(seed => Measure([.. rows.SelectMany(row => row)], rows[0].Length, seed))];
            double Mean(int figure) => runs.Average(run => run[figure]);
            Console.WriteLine($"| {Path.GetFileName(file)} | {Mean(0):F3} | {Mean(1):F3} | {Mean(2):F3} | {Mean(3):P1} |");
        }
    }

    private static double[] Measure(double[] truth, int width, int seed)
    {
        var random = new Random(seed);
        double[] cells = Array.ConvertAll(truth, cell => random.NextDouble() < Blanked ? double.NaN : cell);
        double[] spreads =
            [.. Enumerable.Range(0, width).Select(j => truth.Chunk(width).Select(row => row[j]).StandardDeviation())];
        int[] gaps = [.. Enumerable.Range(0, cells.Length).Where(at => double.IsNaN(cells[at]))];
        double Error(double[] filled) =>
            Math.Sqrt(gaps.Average(at => Math.Pow((filled[at] - truth[at]) / spreads[at % width], 2)));
        double[] Theirs(int imputer)
        {
            string path = Path.Combine(Workload.Folder, "gaps");
            Workload.Write(path, cells);
            ProcessPeer.ScikitLearn.Run("impute", path, $"{width}", $"{imputer}", path);
            return Workload.Read(path);
        }

        TableMixture model = new TableFamily().Fit(cells, width, new() { Seed = seed });
        ConditionalDistribution[] given = [.. cells.Chunk(width).Select(row => model.Condition(row))];
        double Quantile(int at, double share) => given[at / width].GetQuantile(at % width, share);
        return
        [
            Error([.. given.SelectMany(row => row.Impute())]), Error(Theirs(0)), Error(Theirs(1)),
            gaps.Average(at => Quantile(at, 0.05) <= truth[at] && truth[at] <= Quantile(at, 0.95) ? 1 : 0),
        ];
    }
}
