using System.Diagnostics;
using csFastFloat;
using MathNet.Numerics.Distributions;
using nietras.SeparatedValues;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;

namespace OnlineEm.Benchmarks;

/// <summary>The tool on a large file: its peak memory, and each pass's time beside that of the bare parser.</summary>
internal static class CsvBenchmark
{
    private const long Bytes = 1_000_000_000;
    private const int Width = 10;
    private const int Clusters = 10;

    public static void Run()
    {
        string path = Path.Combine(Directory.CreateDirectory(Workload.Folder).FullName, "large.csv");
        try
        {
            Console.WriteLine($"\n{Generate(path):N0} rows of {Width} numbers, {new FileInfo(path).Length / 1e9:F2} GB\n");
            Console.Write(Child.RunSelf("child", "csv", path));
            Console.WriteLine("\n| Command | Peak memory, MB | Seconds |\n|---|---|---|");
            RunTool("fit", path, "--clusters", $"{Clusters}");
            RunTool("fit", path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    /// <summary>Fits as the tool does, with a clock on each pass. The parser is timed before and after.</summary>
    public static string RunChild(string path)
    {
        double before = ParseAlone(path);
        using var table = new TableFile(new ByteSource(path, rereadable: true), new TableFormat());
        var clock = Stopwatch.StartNew();
        var ends = new List<double>();
        var options = new MixtureOptions
        {
            NumberOfClusters = Clusters,
            MaximumNumberOfPasses = 4,
            Tolerance = 0,
            Progress = new Testing.Listener(_ => ends.Add(clock.Elapsed.TotalSeconds)),
        };
        var data = new TableView(table, table.Columns.Select(BoundColumn.Number), default);
        ModelFile.Fit(data, [.. table.Columns.Select(column => column.Name)], null, new GaussianFamily(), options);
        double[] passes = [.. ends.Zip(ends.Skip(1), (start, end) => end - start)];
        double parsing = Math.Min(before, ParseAlone(path));
        return $"Parsing alone: {parsing:F2} s. Passes: {string.Join(", ", passes.Select(pass => $"{pass:F2}"))} s, at most {passes.Max() / parsing:F2} times that.\n"
            + $"The first reading, the search for a start and the first pass together: {ends[0]:F2} s.\n";
    }

    private static double ParseAlone(string path)
    {
        var clock = Stopwatch.StartNew();
        using SepReader rows = Sep.Reader().FromFile(path);
        double sum = 0;
        foreach (SepReader.Row row in rows)
        {
            for (int j = 0; j < Width; j++)
            {
                sum += FastDoubleParser.ParseDouble(row[j].Span);
            }
        }

        return double.IsFinite(sum) ? clock.Elapsed.TotalSeconds : double.NaN;
    }

    private static void RunTool(params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using Process tool = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(TableFile).Assembly.Location, .. arguments])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        Task<string> errors = tool.StandardError.ReadToEndAsync();
        _ = tool.StandardOutput.ReadToEndAsync();
        long peak = 0;
        for (; !tool.WaitForExit(50); tool.Refresh())
        {
            try
            {
                peak = Math.Max(peak, tool.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended between the two calls.
            }
        }

        Console.WriteLine(
            tool.ExitCode == 0
                ? $"| onlineem fit large.csv {string.Join(" ", arguments[2..])} | {peak / 1e6:F0} | {clock.Elapsed.TotalSeconds:F1} |"
                : throw new InvalidOperationException(errors.Result)
        );
    }

    private static long Generate(string path)
    {
        Random random = Draw.Generator(1);
        double[][] centres = [.. Enumerable.Range(0, Clusters).Select(_ => Normal.Samples(random, 50, 3).Take(Width).ToArray())];
        string[][][] cells =
        [
            .. centres.Select(centre =>
                centre
                    .Select(mean => Normal.Samples(random, mean, 1).Take(4096).Select(value => $"{value:F4}").ToArray())
                    .ToArray()
            ),
        ];
        using var writer = new StreamWriter(path) { NewLine = "\n" };
        writer.WriteLine(string.Join(",", Enumerable.Range(1, Width).Select(j => $"x{j}")));
        long rows = 0;
        for (long written = 0; written < Bytes; rows++)
        {
            string line = string.Join(
                ",",
                cells[(int)(Clusters * random.NextDouble())].Select(column => column[(int)(column.Length * random.NextDouble())])
            );
            writer.WriteLine(line);
            written += line.Length + 1;
        }

        return rows;
    }
}
