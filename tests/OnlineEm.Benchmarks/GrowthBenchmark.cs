using System.Diagnostics;
using System.Text.Json;
using MathNet.Numerics.Statistics;
using OnlineEm.Rows;
using OnlineEm.Testing;

namespace OnlineEm.Benchmarks;

/// <summary>
/// Multiplies each dimension of a problem by ten, and sets the growth in time and memory beside that in arithmetic. A fit is
/// predicted to grow as a pass does. Each case has a process of its own, and is timed once its code is compiled.
/// </summary>
internal static class GrowthBenchmark
{
    private const double Cliff = 2;

    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(8), WarmUp = TimeSpan.FromSeconds(1);

    public static void Run(string[] only)
    {
        GrowthCase[] chosen = [.. GrowthCase.All.Where(one => only is [] || only.Contains(one.Name))];
        if (chosen is [])
        {
            Console.WriteLine($"Skipped: growth, which takes {string.Join(", ", GrowthCase.All.Select(one => one.Name))}.");
            return;
        }

        Console.WriteLine(
            $"\nRatios to each family's base, with the predicted ones in brackets. A cliff is over {Cliff} times the predicted.\n"
                + $"A fit is stopped after {Limit.TotalSeconds} s. Silence is the longest time between progress reports, "
                + "and delay is the time that a cancellation took.\n\n"
                + "| Family | Case | Pass | Default fit | Peak memory | Silence, ms | Delay, ms |\n"
                + "|---|---|---|---|---|---|---|");
        Array.ForEach(chosen, Grow);
    }

    public static string RunChild(string name, string sizeAsJson)
    {
        GrowthCase family = GrowthCase.All.Single(one => one.Name == name);
        GrowthSize size = JsonSerializer.Deserialize<GrowthSize>(sizeAsJson)!;
        RowBlock rows = family.Generate(size);
        TrainingOptions Defaults(int seed) => new() { NumberOfClusters = size.Clusters, Seed = seed };

        List<Attempt> fits = [Fit(family, rows, Defaults(0), Limit)];
        using var process = Process.GetCurrentProcess();
        double megabytes = process.PeakWorkingSet64 / 1e6;

        // Compiling is a small part of a long fit, so that one is not repeated.
        for (var clock = Stopwatch.StartNew(); fits[0].Time < 2 * WarmUp && clock.Elapsed < WarmUp;)
        {
            fits.Add(Fit(family, rows, Defaults(fits.Count), Limit));
        }

        TimeSpan fit = TimeSpan.FromSeconds(fits.Skip(fits.Count / 2).Select(one => one.Time.TotalSeconds).Median());
        Attempt cancelled = fits[0].Model is null ? fits[0] : Fit(family, rows, Defaults(0), fit / 3);

        TrainingOptions batch = Defaults(0);
        (batch.Algorithm, batch.Tolerance, batch.MaximumNumberOfPasses) = (new BatchEm(), 0, 100_000);
        (batch.InitialMixture, batch.NumberOfStarts) = (fits[0].Model, fits[0].Model is null ? 1 : null);

        // The first passes may run code that is not yet optimised, and other work on the machine only ever adds time.
        double pass = Fit(family, rows, batch, fits[0].Model is null ? Limit / 2 : WarmUp / 2).Passes.LowerQuartile();
        return JsonSerializer.Serialize(new Figures(
            double.IsNaN(pass) ? null : pass, fit.TotalMilliseconds, fits[0].Model is null, megabytes,
            fits.Max(one => one.Silence.TotalMilliseconds), cancelled.Delay?.TotalMilliseconds));
    }

    private static void Grow(GrowthCase family)
    {
        GrowthSize small = family.Base;
        int columns = Math.Min(10 * small.Columns, family.MostColumns);
        List<(string Name, GrowthSize Size)> cases =
        [
            ($"{10 * small.Rows:N0} rows", small with { Rows = 10 * small.Rows }),
            ($"{columns:N0} columns", small with { Columns = columns }),
            ($"{10 * small.Clusters} clusters", small with { Clusters = 10 * small.Clusters }),
        ];
        if (family.Family.Support.AllowsMissing)
        {
            cases.AddRange(("1% missing", small with { Missing = 0.01 }), ("10% missing", small with { Missing = 0.1 }));
        }

        Figures first = Measure(family, small);
        Print($"{small.Rows:N0} x {small.Columns:N0}, K = {small.Clusters}",
            $"{first.Pass:F2} ms | {first.Fit:F0} ms | {first.Megabytes:F0} MB", first);
        foreach ((string name, GrowthSize size) in cases)
        {
            Figures grown = Measure(family, size);
            double work = family.Cost(size) / family.Cost(small);
            double memory = 1 + ((family.Bytes(size) - family.Bytes(small)) / 1e6 / first.Megabytes);
            string pass = Ratio(grown.Pass / first.Pass, work);
            string fit = (grown.IsStopped ? "over " : "") + Ratio(grown.Fit / first.Fit, work);
            Print(name, $"{pass} | {fit} | {Ratio(grown.Megabytes / first.Megabytes, memory)}", grown);
        }

        void Print(string name, string cells, Figures figures) =>
            Console.WriteLine($"| {family.Name} | {name} | {cells} | {figures.Silence:F0} | {figures.Delay:F0} |");
    }

    private static string Ratio(double? measured, double predicted) =>
        measured is null ? "stopped" : $"{measured:F1} ({predicted:F1}){(measured > Cliff * predicted ? " **cliff**" : "")}";

    private static Figures Measure(GrowthCase family, GrowthSize size) =>
        JsonSerializer.Deserialize<Figures>(Child.RunSelf("child", "growth", family.Name, JsonSerializer.Serialize(size)))!;

    private static Attempt Fit(GrowthCase family, RowBlock rows, TrainingOptions options, TimeSpan limit)
    {
        using var cancellation = new CancellationTokenSource();
        using var ended = new ManualResetEventSlim(false, spinCount: 0);
        (var clock, List<TimeSpan> interim, List<TimeSpan> passes) = (Stopwatch.StartNew(), [], []);
        options.CancellationToken = cancellation.Token;
        options.Progress = new Listener(_ => passes.Add(clock.Elapsed), _ => interim.Add(clock.Elapsed));

        // A timer would wait for the thread pool, which the fit keeps busy.
        TimeSpan? asked = null;
        var canceller = new Thread(() =>
        {
            if (!ended.Wait(limit))
            {
                asked = clock.Elapsed;
                cancellation.Cancel();
            }
        });
        canceller.Start();
        Mixture? model;
        try
        {
            model = new TrainingJob(family.Family, options).Fit(() => new Reader(rows), rows.Width);
        }
        catch (OperationCanceledException)
        {
            model = null;
        }

        TimeSpan time = clock.Elapsed;
        ended.Set();
        canceller.Join();
        static IEnumerable<TimeSpan> Gaps(List<TimeSpan> moments) => moments.Skip(1).Zip(moments, (late, early) => late - early);
        return new Attempt(
            model, time, Gaps([TimeSpan.Zero, .. passes.Concat(interim).Order(), time]).Max(), asked < time ? time - asked : null,
            [.. Gaps(passes).Select(gap => gap.TotalMilliseconds)]);
    }

    private sealed record Attempt(Mixture? Model, TimeSpan Time, TimeSpan Silence, TimeSpan? Delay, double[] Passes);

    /// <summary>What a child process found. Times are in milliseconds.</summary>
    private sealed record Figures(double? Pass, double Fit, bool IsStopped, double Megabytes, double Silence, double? Delay);

    private sealed class Reader(RowBlock rows) : IRowReader
    {
        private int _read;

        public bool Read(out Row row, out double weight)
        {
            row = rows[Math.Min(_read, rows.Count - 1)];
            weight = 1;
            return _read++ < rows.Count;
        }

        public void Dispose() { }
    }
}
