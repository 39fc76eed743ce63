using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using OnlineEm.Benchmarks;

var mnist = new Option<string>("--mnist")
{
    Description = "The folder of MNIST's IDX files. Without it, those workloads are skipped.",
    Recursive = true,
};
var text = new Option<string>("--text")
{
    Description = "Lines of a label, a tab and a text. Without it, that workload is skipped.",
    Recursive = true,
};
var tables = new Option<string[]>("--tables")
{
    Description = "Files of comma-separated numbers, for 'defaults' and 'imputation'.",
    AllowMultipleArgumentsPerToken = true,
    Recursive = true,
};
var services = new Option<string[]>("--services")
{
    Description = "Builds of ScoringService.dll, for 'serving'.",
    AllowMultipleArgumentsPerToken = true,
    Recursive = true,
};
var only = new Option<string[]>("--only")
{
    Description = "The workloads to run, or for 'growth' the families.",
    AllowMultipleArgumentsPerToken = true,
    Recursive = true,
};
var patience = new Option<double>("--patience")
{
    Description = "Seconds after which a peer is given no further seed, or its one long fit is stopped.",
    DefaultValueFactory = _ => 60,
    Recursive = true,
};
var root = new RootCommand("Measures OnlineEm beside other mixture libraries. Run it in Release, on an idle machine.")
{
    mnist,
    text,
    tables,
    services,
    only,
    patience,
};

(string Name, string Description, Action<ParseResult> Run)[] benchmarks =
[
    ("passes", "One EM pass, beside each peer.", given => PassBenchmark.Run(Workloads(given))),
    ("fits", "A whole default fit, beside scikit-learn and KMeans.", given =>
        FitBenchmark.Run(Workloads(given), given.GetValue(patience), given.GetValue(text))
    ),
    ("clusters", "256 and 1,024 clusters: the default fit, and truncated passes.", given =>
        ClusterBenchmark.Run(Workloads(given), given.GetValue(patience))
    ),
    ("gaps", "A pass with missing cells, beside one without.", given => GapBenchmark.Run(Workloads(given))),
    ("scaling", "Threads and vector widths.", given => ScalingBenchmark.Run(Workloads(given))),
    ("families", "Student-t beside Gaussian, and a larger vocabulary.", given => FamilyBenchmark.Run(Workloads(given))),
    ("growth", "Ten times the rows, columns, clusters and missing cells, for each family.", given =>
        GrowthBenchmark.Run(given.GetValue(only) ?? [])
    ),
    ("memory", "Peak memory and time on generated streams of growing length.", _ => MemoryBenchmark.Run()),
    ("wide", "Choosing the number of clusters of 100,000 embeddings, beside KMeans.", _ => WideBenchmark.Run()),
    ("csv", "The onlineem tool on a file of 1 GB, beside parsing alone.", _ => CsvBenchmark.Run()),
    ("silos", "Two silos beside one, the cost of a step, and MNIST sharded by digit.", given =>
        SiloBenchmark.RunAsync(given.GetValue(mnist)).GetAwaiter().GetResult()
    ),
    ("defaults", "The default's likelihood on data that it was not tuned on.", given =>
        DefaultsBenchmark.Run(given.GetValue(tables) ?? [])
    ),
    ("classes", "The discriminant on MNIST, with all labels and with few.", given => ClassBenchmark.Run(given.GetValue(mnist))),
    ("imputation", "Filling gaps, beside scikit-learn.", given => ImputationBenchmark.Run(given.GetValue(tables) ?? [])),
    ("variational", "A variational pass, beside scikit-learn.", given => VariationalBenchmark.Run(Workloads(given))),
    ("coverage", "How often the bootstrap's intervals hold the truth.", _ => CoverageBenchmark.Run()),
    ("serving", "Batch scoring over HTTP, beside an earlier build.", given =>
        ServingBenchmark.Run(given.GetValue(services) ?? []).GetAwaiter().GetResult()
    ),
    ("shapes", "The search over 14 shapes and 1 to 9 clusters, beside mclust.", _ => ShapeSearchBenchmark.Run()),
    ("micro", "Kernels and single predictions, by BenchmarkDotNet.", _ =>
        BenchmarkRunner.Run(
            [typeof(KernelBenchmarks), typeof(PredictionBenchmarks)],
            DefaultConfig
                .Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
                .WithArtifactsPath(Workload.Folder)
        )
    ),
];
foreach ((string name, string description, Action<ParseResult> run) in benchmarks)
{
    var command = new Command(name, description);
    command.SetAction(run);
    root.Add(command);
}

root.SetAction(given => Array.ForEach(benchmarks, benchmark => benchmark.Run(given)));

// The benchmarks that need a fresh process start this program again.
var words = new Argument<string[]>("words");
var child = new Command("child") { words };
child.Hidden = true;
child.SetAction(given =>
    Console.Write(
        given.GetRequiredValue(words) switch
        {
            ["memory", string rows] => MemoryBenchmark.RunChild(int.Parse(rows, null)),
            ["growth", string family, string size] => GrowthBenchmark.RunChild(family, size),
            ["wide", string trainer] => WideBenchmark.RunChild(trainer),
            ["csv", string path] => CsvBenchmark.RunChild(path),
            ["fresh-pass", string job] => FreshProcess.RunPass(job),
            ["fresh-fits", string job] => FreshProcess.RunFits(job),
            ["pass", string name] => ScalingBenchmark.RunChild(Workload.All("").Single(workload => workload.Name == name)),
            _ => throw new ArgumentException("Unknown child benchmark."),
        }
    )
);
root.Add(child);
return root.Parse(args).Invoke();

IEnumerable<Workload> Workloads(ParseResult given) =>
    Workload
        .All(given.GetValue(mnist))
        .Where(workload => given.GetValue(only) is not { Length: > 0 } names || names.Contains(workload.Name));
