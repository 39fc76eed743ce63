using MathNet.Numerics.Statistics;
using OnlineEm;
using OnlineEm.ML;
using static Papers.Experiment;

namespace Papers;

/// <summary>Brochu, de Freitas and Bao (2004), section 6.</summary>
internal static class Brochu
{
    private const int Terms = 1000;

    public static void Synthetic(Experiment experiment)
    {
        int count = experiment.Quick ? 600 : 10_000,
            runs = experiment.Runs(50);
        var random = Generator(1);
        var figure = new Figure(columns: 3);

        // 6.1.1: five clusters, with the paper's α = β = 1.
        double[] five = Designs.Documents([.. Enumerable.Range(0, 5).Select(_ => 1 - random.NextDouble())], count, Terms, random);
        (string Name, double PseudoCount, EmAlgorithm Algorithm)[] algorithms =
        [
            ("BOEM", 1, new BayesianOnlineEm()),
            ("Sato", 0, new ForgettingEm()),
            ("Batch EM", 0, new BatchEm()),
        ];
        Table(
            $"Five clusters, {runs} runs. In the paper, BOEM is well ahead of both others.",
            "Algorithm",
            "Passes",
            "Mean log-likelihood per document",
            "Worst"
        );
        var boxes = new List<(string, double[])>();
        foreach ((string name, double pseudoCount, EmAlgorithm algorithm) in algorithms)
        {
            Mixture[] fits = Each(runs, run => Fit(five, 5, pseudoCount, pseudoCount, algorithm, run));
            boxes.Add((name, [.. fits.Select(fit => fit.Report.MeanLogLikelihood)]));
            Row(
                name,
                $"{fits.Average(fit => fit.Report.NumberOfPasses):F1}",
                $"{boxes[^1].Item2.Average():F2}",
                $"{boxes[^1].Item2.Min():F2}"
            );
        }

        figure.Boxes("Five clusters: log-likelihood per document", boxes);

        // 6.1.2: two clusters fitted with six, α = 1 and β = 5. The mode's pseudo-counts are one less than the mean's.
        double[] two = Designs.Documents([0.8, 0.2], count, Terms, random);
        Table(
            $"Weights 0.8 and 0.2, fitted with six clusters, {runs} runs. In the paper, both end with two.",
            "Algorithm",
            "Runs within 0.02 of both weights",
            "Median weights"
        );
        foreach (
            (string name, int added, EmAlgorithm algorithm) in new (string, int, EmAlgorithm)[]
            {
                ("BOEM", 1, new BayesianOnlineEm()),
                ("Batch MAP EM", 0, new BatchEm()),
            }
        )
        {
            Mixture[] fits = Each(runs, run => Fit(two, 6, 4 + added, added, algorithm, run));
            (string, double[])[] weights =
            [
                .. Enumerable.Range(0, 6).Select(k => ($"{k + 1}", fits.Select(fit => fit.Weights[k]).ToArray())),
            ];
            Row(
                name,
                $"{fits.Count(fit => Math.Abs(fit.Weights[0] - 0.8) < 0.02 && Math.Abs(fit.Weights[1] - 0.2) < 0.02)}",
                Join(weights.Select(one => one.Item2.Median()), "F3")
            );
            figure.Boxes($"{name}: the six weights", weights);
        }

        figure.Save(experiment.PlotPath("multinomial"));
    }

    /// <summary>The paper's Gutenberg corpus is not at hand, so any labelled corpus stands in for it.</summary>
    public static void Text(Experiment experiment)
    {
        var ml = new MLContext(seed: 0);
        Article[] articles = experiment.Quick
            ?
            [
                .. Enumerable
                    .Range(0, 100)
                    .Select(i => new Article
                    {
                        Topic = $"{i % 5}",
                        Text = $"topic{(char)('a' + (i % 5))} other{(char)('a' + (i % 5))} filler{(char)('a' + (i % 7))}",
                    }),
            ]
            : News.Load(
                experiment.Data ?? throw new ArgumentException("Name a file of labelled texts with --data, or use --quick.")
            );
        string[] topics = [.. articles.Select(article => article.Topic)];
        IDataView texts = ml.Data.LoadFromEnumerable(articles),
            counts = ml.Data.Cache(News.WordCounts(ml).Fit(texts).Transform(texts), "Features");
        int runs = experiment.Runs(10);
        Table(
            $"Means of {runs} runs. In the paper, BOEM is slightly ahead, in a fraction of the time.",
            "Algorithm",
            "Passes",
            "Log-likelihood per document",
            "ARI"
        );
        var boxes = new List<(string Name, double[] Agreement, double[] LogLikelihood)>();
        MixtureTransformer[] models = [];
        foreach (
            (string name, EmAlgorithm? algorithm) in new (string, EmAlgorithm?)[]
            {
                ("BOEM", new BayesianOnlineEm()),
                ("Batch EM", new BatchEm()),
                ("The default", null),
            }
        )
        {
            models = Each(runs, run => ml.Clustering.Trainers.OnlineMultinomialMixture(
                        new MixtureOptions
                        {
                            NumberOfClusters = topics.Distinct().Count(),
                            NumberOfStarts = algorithm is null ? null : 1,
                            NumberOfThreads = 1,
                            Algorithm = algorithm,
                            Seed = run,
                        }
                    )
                    .Fit(counts));
            boxes.Add(
                (
                    name,
                    [
                        .. models.Select(model =>
                            Agreement.AdjustedRandIndex(topics, [.. model.Transform(counts).GetColumn<uint>("PredictedLabel")])
                        ),
                    ],
                    [.. models.Select(model => model.Mixture.Report.MeanLogLikelihood)]
                )
            );
            Row(
                name,
                $"{models.Average(model => model.Mixture.Report.NumberOfPasses):F1}",
                $"{boxes[^1].LogLikelihood.Average():F1}",
                $"{boxes[^1].Agreement.Average():F3}"
            );
        }

        MultinomialMixture last = models[0].GetMixture<MultinomialMixture>();
        Console.WriteLine(
            string.Concat(last.Weights.Select((weight, k) => $"\n{weight:P0}: {string.Join(", ", last.GetTopTerms(k, 8))}"))
        );
        var figure = new Figure(columns: 2);
        figure.Boxes("Log-likelihood per document", [.. boxes.Select(box => (box.Name, box.LogLikelihood))]);
        figure.Boxes("ARI against the topics", [.. boxes.Select(box => (box.Name, box.Agreement))]);
        figure.Save(experiment.PlotPath("text"));
    }

    private static MultinomialMixture Fit(
        double[] rows,
        int clusters,
        double pseudoCount,
        double clusterPseudoCount,
        EmAlgorithm algorithm,
        int seed
    ) =>
        new MultinomialFamily { PseudoCount = pseudoCount, ClusterPseudoCount = clusterPseudoCount }.Fit(
            rows,
            Terms,
            new()
            {
                NumberOfClusters = clusters,
                NumberOfStarts = 1,
                NumberOfThreads = 1,
                Algorithm = algorithm,
                MaximumNumberOfPasses = algorithm is BatchEm ? 20 : 1,
                Seed = seed,
                MemoryBudget = 1L << 28,
            }
        );
}
