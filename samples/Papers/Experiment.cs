using System.CommandLine;
using OnlineEm;

namespace Papers;

/// <summary>What every experiment is given: how long to run, where its data is, and where its plots go.</summary>
/// <param name="Quick">Whether to take a few small runs, which show that it works but not the paper's figures.</param>
/// <param name="Data">The path of the real data, for an experiment that uses some.</param>
/// <param name="Folder">The folder for plots.</param>
/// <param name="RunsAsked">The number of runs, if the user chose one.</param>
internal sealed record Experiment(bool Quick, string? Data, string Folder, int? RunsAsked)
{
    /// <summary>Runs the command that the arguments name. Bad data gives a message and the exit code 1.</summary>
    public static int Invoke(string[] arguments, string description, params Command[] commands)
    {
        var root = new RootCommand(description);
        Array.ForEach(commands, root.Add);
        try
        {
            return root.Parse(arguments).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
        {
            Console.Error.WriteLine(error.Message);
            return 1;
        }
    }

    public static Command Command(string name, string description, Action<Experiment> run, string? data = null)
    {
        var quick = new Option<bool>("--quick") { Description = "A few small runs, on generated data" };
        var plots = new Option<string>("--plots")
        {
            Description = "The folder for plots",
            DefaultValueFactory = _ => Path.Combine("artifacts", "plots"),
        };
        var runs = new Option<int?>("--runs") { Description = "The number of runs" };
        var path = new Option<string>("--data") { Description = data, Hidden = data is null };
        var command = new Command(name, description) { quick, plots, runs, path };
        command.SetAction(given =>
            run(new Experiment(given.GetValue(quick), given.GetValue(path), given.GetRequiredValue(plots), given.GetValue(runs)))
        );
        return command;
    }

    /// <summary>Prints the head of a Markdown table.</summary>
    public static void Table(string title, params string[] columns)
    {
        Console.WriteLine($"\n{title}\n");
        Row(columns);
        Console.WriteLine("|" + string.Concat(columns.Select(_ => "---|")));
    }

    public static void Row(params IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Join(IEnumerable<double> values, string format) =>
        string.Join(", ", values.Select(value => value.ToString(format, null)));

    /// <summary>
    /// The streams of <see cref="Random"/> for consecutive seeds are correlated, which would distort a spread over runs.
    /// </summary>
    public static Random Generator(int seed) => new MathNet.Numerics.Random.MersenneTwister(seed, threadSafe: false);

    /// <summary>Runs side by side, one thread each, with the results in order.</summary>
    public static T[] Each<T>(int count, Func<int, T> run) =>
        [.. Enumerable.Range(0, count).AsParallel().AsOrdered().Select(run)];

    /// <summary>Exactly so many passes from a known model, on one thread.</summary>
    public static TrainingOptions From(Mixture start, EmAlgorithm algorithm, int passes = 1) =>
        new()
        {
            InitialMixture = start,
            NumberOfClusters = start.NumberOfClusters,
            Algorithm = algorithm,
            MaximumNumberOfPasses = passes,
            Tolerance = 0,
            NumberOfThreads = 1,
            Seed = 0,
            MemoryBudget = 1L << 30,
        };

    /// <summary>Lengths from <paramref name="first"/> to <paramref name="last"/>, evenly spaced on a log scale.</summary>
    public static int[] Checkpoints(int first, int last, int count) =>
        [
            .. MathNet
                .Numerics.Generate.LogSpaced(count, Math.Log10(first), Math.Log10(last))
                .Select(length => (int)Math.Round(length)),
        ];

    public static double[] LogDensities(Mixture model, double[] rows)
    {
        double[] logDensities = new double[rows.Length / model.Dimension];
        model.ScoreRows(rows, logDensities);
        return logDensities;
    }

    public int Runs(int full) => Math.Max(1, RunsAsked ?? (Quick ? 2 : full));

    public string PlotPath(string name) => Path.Combine(Directory.CreateDirectory(Folder).FullName, name + ".png");
}
