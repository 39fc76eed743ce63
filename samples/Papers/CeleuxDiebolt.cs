using MathNet.Numerics.Statistics;
using OnlineEm;
using static Papers.Experiment;

namespace Papers;

/// <summary>Celeux and Diebolt (1991), section 6: four normals, on 100 and 60 rows.</summary>
internal static class CeleuxDiebolt
{
    private static readonly int[] Sizes = [100, 60];

    // Table 1: for each size and starting K, the runs of 50 that ended with 5, 4 and 3 clusters.
    private static readonly (string Name, EmAlgorithm Algorithm, string[] Paper)[] Algorithms =
    [
        ("EM", new BatchEm(), ["50/0/0", "0/50/0", "50/0/0", "0/50/0"]),
        ("SEM", new StochasticEm { RemoveSmallClusters = true }, ["1/32/17", "0/24/26", "0/7/43", "0/7/43"]),
        ("SAEM", new SimulatedAnnealingEm { RemoveSmallClusters = true }, ["7/42/1", "0/34/16", "5/43/2", "0/27/23"]),
    ];

    // Tables 2 and 3: for each size and algorithm, the mean of the four weights, means and variances.
    private static readonly double[][][] PaperMeans =
    [
        [
            [0.280, 0.262, 0.205, 0.253, 2.344, 5.958, 9.791, 15.000, 0.714, 0.770, 1.095, 3.910],
            [0.243, 0.238, 0.265, 0.255, 2.004, 4.980, 9.067, 14.969, 0.061, 0.220, 1.084, 3.642],
            [0.254, 0.242, 0.251, 0.253, 2.094, 5.194, 9.293, 15.026, 0.194, 0.415, 1.162, 3.613],
        ],
        [
            [0.316, 0.257, 0.205, 0.222, 2.454, 6.222, 10.129, 15.280, 0.797, 0.962, 0.893, 3.252],
            [0.246, 0.259, 0.253, 0.242, 2.037, 5.102, 9.139, 15.070, 0.102, 0.254, 0.877, 3.343],
            [0.253, 0.257, 0.249, 0.241, 2.042, 5.134, 9.162, 15.013, 0.124, 0.304, 0.909, 3.493],
        ],
    ];

    public static void Tables(Experiment experiment)
    {
        int runs = experiment.Runs(50);
        (int Size, int Clusters)[] settings = [.. Sizes.SelectMany(size => new[] { (size, 5), (size, 4) })];

        // [algorithm][setting][run]
        GaussianMixture[][][] fits =
        [
            .. Algorithms.Select(one =>
                settings
                    .Select(setting => Each(runs, run => new GaussianFamily().Fit(
                                Sample(setting.Size, run),
                                1,
                                new()
                                {
                                    NumberOfClusters = setting.Clusters,
                                    Algorithm = one.Algorithm,
                                    Start = StartMethod.RandomRows,
                                    MaximumNumberOfPasses = one.Algorithm is SampledEm ? null : 200,
                                    Tolerance = 0,
                                    Seed = run,
                                    NumberOfThreads = 1,
                                }
                            )))
                    .ToArray()
            ),
        ];
        Table(
            $"Table 1: runs of {runs} that ended with 5/4/fewer clusters, and the paper's of 50.",
            ["", .. settings.Select(setting => $"n = {setting.Size}, from {setting.Clusters}"), "With 4"]
        );
        foreach ((int a, (string name, _, string[] paper)) in Algorithms.Index())
        {
            string Tally(GaussianMixture[] ended) =>
                Join(
                        [
                            ended.Count(fit => fit.NumberOfClusters == 5),
                            ended.Count(HasFour),
                            ended.Count(fit => fit.NumberOfClusters < 4),
                        ],
                        "F0"
                    )
                    .Replace(", ", "/");
            Row([
                name,
                .. fits[a].Zip(paper, (ended, theirs) => $"{Tally(ended)} ({theirs})"),
                $"{fits[a].Sum(ended => ended.Count(HasFour))} ({paper.Sum(cell => int.Parse(cell.Split('/')[1], null))})",
            ]);
        }

        var figure = new Figure(columns: 4);
        foreach ((int s, int size) in Sizes.Index())
        {
            // [algorithm][run][parameter]
            double[][][] found =
            [
                .. fits.Select(bySetting =>
                    bySetting[(2 * s)..(2 * (s + 1))].SelectMany(ended => ended).Where(HasFour).Select(Parameters).ToArray()
                ),
            ];
            double[] truth = Parameters(Designs.FourNormals);
            Table(
                $"Table {2 + s}: n = {size}. Mean ± standard deviation over the runs with 4 clusters, and the paper's mean.",
                ["", "Truth", .. Algorithms.Select(one => one.Name)]
            );
            for (int p = 0; p < truth.Length; p++)
            {
                string name = $"{(p < 4 ? "Weight" : p < 8 ? "Mean" : "Variance")} {(p % 4) + 1}";
                (string Name, double[] Values)[] groups =
                [
                    .. Algorithms.Select((one, a) => (one.Name, found[a].Select(run => run[p]).ToArray())),
                ];
                Row([
                    name,
                    $"{truth[p]}",
                    .. groups.Select(
                        (group, a) =>
                            $"{group.Values.Mean():F2} ± {group.Values.StandardDeviation():F2} ({PaperMeans[s][a][p]:F2})"
                    ),
                ]);
                if (p / 4 == 1)
                {
                    figure.Boxes($"{name}, n = {size}", [.. groups.Where(group => group.Values.Length > 0)], truth[p]);
                }
            }
        }

        figure.Save(experiment.PlotPath("sem-saem"));
    }

    /// <summary>
    /// How often a search over 1 to 8 clusters finds the four, and how often it finds more than one in plain noise.
    /// </summary>
    public static void Selection(Experiment experiment)
    {
        int runs = experiment.Runs(200);
        var noise = new GaussianMixture(
            [1],
            [
                [0],
            ],
            [Designs.Variance(1)]
        );
        var figure = new Figure(columns: 2);
        Table(
            $"The share of {runs} samples in which the true number is found.",
            "Criterion",
            "Four normals, n = 100",
            "Four normals, n = 60",
            "One normal, n = 60"
        );
        var chosen = new List<(string Name, int[][] Clusters)>();
        foreach (SelectionCriterion criterion in Enum.GetValues<SelectionCriterion>())
        {
            int[] Choose(Func<int, double[]> sample) => Each(runs, run => new GaussianFamily()
                        .Fit(
                            sample(run),
                            1,
                            new()
                            {
                                Selection = new(1, 8) { Criterion = criterion },
                                Seed = run,
                                NumberOfThreads = 1,
                            }
                        )
                        .NumberOfClusters);
            chosen.Add(
                (
                    $"{criterion}",
                    [
                        Choose(run => Sample(100, run)),
                        Choose(run => Sample(60, run)),
                        Choose(run => noise.Sample(60, Generator(run))),
                    ]
                )
            );
            Row([
                $"{criterion}",
                .. chosen[^1]
                    .Clusters.Zip([4, 4, 1], (found, truth) =>
                        $"{100.0 * found.Count(clusters => clusters == truth) / runs:F1}%"
                    ),
            ]);
        }

        double[] counts = [.. Enumerable.Range(1, 8).Select(clusters => (double)clusters)];
        foreach ((int s, int size) in Sizes.Index())
        {
            figure.Curves(
                $"Share of samples, n = {size}",
                "Clusters chosen",
                counts,
                chosen.Select(one =>
                    (
                        one.Name,
                        counts.Select(count => one.Clusters[s].Count(found => found == count) / (double)runs).ToArray(),
                        (double?)null
                    )
                ),
                logarithmic: false
            );
        }

        figure.Save(experiment.PlotPath("selection"));
    }

    private static double[] Sample(int size, int run) => Designs.FourNormals.Sample(size, Generator((1000 * size) + run));

    private static bool HasFour(GaussianMixture fit) => fit.NumberOfClusters == 4;

    private static double[] Parameters(GaussianMixture fit)
    {
        int[] order = [.. Enumerable.Range(0, 4).OrderBy(k => fit.GetMean(k)[0])];
        return
        [
            .. order.Select(k => fit.Weights[k]),
            .. order.Select(k => fit.GetMean(k)[0]),
            .. order.Select(k => fit.GetVariances(k)[0]),
        ];
    }
}
