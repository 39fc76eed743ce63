using System.CommandLine;
using OnlineEm.Benchmarks;

var mnist = new Option<string>("--mnist") { Description = "The folder of MNIST's IDX files. Without it, those workloads are skipped.", Recursive = true };
var only = new Option<string[]>("--only") { Description = "The workloads to run.", AllowMultipleArgumentsPerToken = true, Recursive = true };
var root = new RootCommand("Measures OnlineEm beside other mixture libraries. Run it in Release, on an idle machine.") { mnist, only };

Add("passes", "One EM pass, beside each peer.", given => PassBenchmark.Run(Workloads(given)));
Add("memory", "Peak memory on generated streams of growing length.", _ => MemoryBenchmark.Run());

// The benchmarks that need a fresh process start this program again.
var child = new Command("child") { new Argument<string[]>("words") };
child.Hidden = true;
child.SetAction(given => MemoryBenchmark.RunChild(int.Parse(given.GetRequiredValue<string[]>("words")[0], null)));
root.Add(child);
return root.Parse(args).Invoke();

void Add(string name, string description, Action<ParseResult> action)
{
    var command = new Command(name, description);
    command.SetAction(action);
    root.Add(command);
}

IEnumerable<Workload> Workloads(ParseResult given) =>
    Workload.All(given.GetValue(mnist)).Where(workload => given.GetValue(only) is not { Length: > 0 } names || names.Contains(workload.Name));
