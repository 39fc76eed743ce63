using System.Diagnostics;

namespace OnlineEm.Benchmarks;

/// <summary>The discriminant on MNIST at 50 components: beside maximum entropy, and with 10 labels per digit.</summary>
internal static class ClassBenchmark
{
    private const int TrainingRows = 60_000;
    private const int Draws = 10;

    public static void Run(string? folder)
    {
        if (folder is null)
        {
            Console.WriteLine("Skipped: the discriminant, which needs --mnist.\n");
            return;
        }

        (var ml, Mnist mnist) = (new MLContext(0), Mnist.Load(folder));
        Digit[] all = [.. mnist.PrincipalComponents(Digit.Width).Zip(mnist.Digits, (row, digit) =>
            new Digit { Features = Array.ConvertAll(row, cell => (float)cell), Label = digit })];
        (double Error, double Seconds) Measure(IEstimator<ITransformer> trainer, IEnumerable<Digit> rows)
        {
            (IDataView data, long begun) = (ml.Data.LoadFromEnumerable(rows.ToArray()), Stopwatch.GetTimestamp());
            (ITransformer model, double seconds) = (trainer.Fit(data), Stopwatch.GetElapsedTime(begun).TotalSeconds);
            IDataView scored = model.Transform(ml.Data.LoadFromEnumerable(all[TrainingRows..]));
            return (1 - ml.MulticlassClassification.Evaluate(scored).MicroAccuracy, seconds);
        }

        var ours = ml.MulticlassClassification.Trainers.OnlineMixtureDiscriminant();
        var theirs = ml.Transforms.NormalizeMeanVariance("Features")
            .Append(ml.MulticlassClassification.Trainers.LbfgsMaximumEntropy());
        Console.WriteLine("\n| Trainer and labels | Test error | Seconds |\n|---|---|---|");
        void Print(string name, params (double Error, double Seconds)[] runs) =>
            Console.WriteLine($"| {name} | {runs.Average(run => run.Error):P2} | {runs.Average(run => run.Seconds):F2} |");
        Print("Discriminant, all labelled", Measure(ours, all[..TrainingRows]));
        Print("LbfgsMaximumEntropy, all labelled", Measure(theirs, all[..TrainingRows]));

        HashSet<Digit>[] labelled = [.. Enumerable.Range(0, Draws).Select(seed => Choose(all[..TrainingRows], new Random(seed)))];
        Print("Discriminant, 100 rows alone", Array.ConvertAll(labelled, few => Measure(ours, few)));
        Print("Discriminant, 100 labels among 60,000 rows", Array.ConvertAll(labelled, few =>
            Measure(ours, all[..TrainingRows].Select(row => few.Contains(row) ? row : new() { Features = row.Features }))));
    }

    private static HashSet<Digit> Choose(Digit[] rows, Random random)
    {
        random.Shuffle(rows);
        return [.. rows.GroupBy(row => row.Label).SelectMany(digit => digit.Take(10))];
    }

    private sealed class Digit
    {
        public const int Width = 50;

        [VectorType(Width)]
        public float[] Features { get; set; } = [];

        // A value beyond the keys is a missing one.
        [KeyType(10)]
        public uint Label { get; set; } = uint.MaxValue;
    }
}
