using System.CommandLine;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using OnlineEm;

namespace Papers;

/// <summary>The whole job on real data: images, PCA, a mixture, a zip, and predictions in another process.</summary>
internal static class MnistPipeline
{
    public static Command Command()
    {
        var folder = new Argument<string>("folder") { Description = "The folder of MNIST's four IDX files" };
        var components = new Option<int>("--components") { Description = "Principal components", DefaultValueFactory = _ => 20 };
        var seeds = new Option<int>("--seeds") { Description = "Runs to average over", DefaultValueFactory = _ => 20 };
        var command = new Command("mnist", "Clusters MNIST, and scores the saved model in another process.")
        {
            folder,
            components,
            seeds,
        };
        command.SetAction(given => Run(given.GetRequiredValue(folder), given.GetValue(components), given.GetValue(seeds)));
        return command;
    }

    /// <summary>What the other process runs.</summary>
    public static Command ScoreCommand()
    {
        Argument<string> folder = new("folder"),
            model = new("model");
        var command = new Command("mnist-score") { folder, model };
        command.Hidden = true;
        command.SetAction(given =>
        {
            var ml = new MLContext();
            IDataView images = VectorView.From(ml, Mnist.Load(given.GetRequiredValue(folder)).Images, Mnist.Pixels);
            Console.Write(Fingerprint(ml.Model.Load(given.GetRequiredValue(model), out _).Transform(images)));
        });
        return command;
    }

    private static int Run(string folder, int components, int seeds)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(seeds);
        var ml = new MLContext(seed: 0);
        Mnist mnist = Mnist.Load(folder);
        IDataView images = VectorView.From(ml, mnist.Images, Mnist.Pixels);
        ITransformer model = ml
            .Transforms.ProjectToPrincipalComponents("Features", rank: components)
            .Append(ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 10))
            .Fit(images);
        IDataView scored = model.Transform(images);

        string zip = Path.Combine(Directory.CreateDirectory("artifacts").FullName, "mnist.zip");
        ml.Model.Save(model, images.Schema, zip);
        bool same = Child.RunSelf("mnist-score", folder, zip) == Fingerprint(scored);
        Console.WriteLine($"Saved {zip}. Its scores in another process are {(same ? "bit-equal" : "DIFFERENT")}.\n");

        double[] rows = VectorView.ToArray(scored, "Features");
        Console.WriteLine($"Means of {seeds} seeds, on {mnist.Digits.Length} images at {components} components:\n");
        Console.WriteLine("| Algorithm | Log-likelihood | Per row | ARI |\n|---|---|---|---|");
        Report("The default", seed => new TrainingOptions { NumberOfClusters = 10, Seed = seed });
        Report("Mini-batch EM, 10 epochs", seed =>
            MiniBatchProtocol.Options(MiniBatchProtocol.MiniBatch(mnist.Digits.Length / 10, averaged: false, new()), 10, seed)
        );
        Report("Batch EM, 10 passes", seed => MiniBatchProtocol.Options(new BatchEm(), 10, seed));
        return same ? 0 : 1;

        void Report(string name, Func<int, TrainingOptions> options)
        {
            GaussianMixture[] fits =
            [
                .. Enumerable.Range(0, seeds).Select(seed => new GaussianFamily().Fit(rows, components, options(seed))),
            ];
            Console.WriteLine(
                $"| {name} | {fits.Average(fit => fit.Report.LogLikelihood):0.000e0} | {fits.Average(fit => fit.Report.MeanLogLikelihood):F3} "
                    + $"| {fits.Average(fit => Agreement.AdjustedRandIndex(mnist.Digits, fit.PredictAll(rows))):F3} |"
            );
        }
    }

    private static string Fingerprint(IDataView scored) =>
        Convert.ToHexString(
            SHA256.HashData(MemoryMarshal.AsBytes<float>([.. scored.GetColumn<float[]>("Score").SelectMany(row => row)]))
        );
}
