namespace OnlineEm.Compatibility;

/// <summary>Every algorithm, start, selection criterion and training option, on spans.</summary>
internal static class TrainingCalls
{
    private const int Rows = 600;

    private static readonly double[] Reals = Observation.Flatten(Observation.Draw(Values.Reals, Rows, seed: 1)),
        Counts = Observation.Flatten(Observation.Draw(Values.Counts, Rows, seed: 1));

    public static void Run()
    {
        var gaussian = new GaussianFamily(CovarianceShape.Full) { VarianceFloor = 1e-6 };
        EmAlgorithm[] general =
        [
            new BatchEm(),
            new SinglePassEm(),
            new IncrementalEm { BlockSize = 100 },
            new MiniBatchEm { BatchSize = 150, Order = RowOrder.Shuffled, Schedule = StepSchedule.Constant(0.2) },
            new MiniBatchEm
            {
                Order = RowOrder.WithReplacement,
                Schedule = StepSchedule.Power(0.6, 0.9, 1),
                Truncation = new Truncation { WeightBound = 100, LocationBound = 100, ScaleBound = 1e6 },
            },
            new RowByRowEm { Order = RowOrder.Stream, WarmUpSteps = 50, AverageFromStep = 600 },
            new StochasticEm { ClosingPasses = 5, RemoveSmallClusters = true },
            new SimulatedAnnealingEm(),
        ];
        Array.ForEach(general, algorithm => Fit(gaussian, Reals, new() { Algorithm = algorithm }));
        Fit(new PoissonFamily(), Counts, new() { Algorithm = new TitteringtonRecursion() });
        var words = new MultinomialFamily();
        Fit(words, Counts, new() { Algorithm = new BayesianOnlineEm { StartRows = 50, Order = RowOrder.Stream } });
        Fit(words, Counts, new() { Algorithm = new ForgettingEm { InitialMemory = 500, MemoryGrowth = 0.5 } });
        Expect.Near(0.5, StepSchedule.Power(1).GetStepSize(2), 1e-12, "the second harmonic step");

        Array.ForEach(Enum.GetValues<StartMethod>(), start => Fit(gaussian, Reals, new() { Start = start, NumberOfStarts = 8 }));
        GaussianMixture first = Fit(gaussian, Reals, new() { MemoryBudget = 1 << 20, MinimumClusterWeight = 0.01 });
        Report(gaussian, first);
        Array.ForEach(Enum.GetValues<SelectionCriterion>(), criterion => Select(gaussian, criterion));
    }

    private static T Fit<T>(MixtureFamily<T> family, double[] rows, TrainingOptions options)
        where T : Mixture
    {
        (options.NumberOfClusters, options.Seed) = (2, 1);
        T mixture = family.Fit(rows, Observation.Width, options);
        Expect.Near(2 / 3.0, mixture.Weights[0], 0.06, $"the first weight by {options.Algorithm} from {options.Start}");
        return mixture;
    }

    private static void Report(GaussianFamily family, GaussianMixture start)
    {
        var listener = new Listener();
        using var cancellation = new CancellationTokenSource();
        var options = new TrainingOptions
        {
            Algorithm = new BatchEm(),
            InitialMixture = start,
            MaximumNumberOfPasses = 3,
            Tolerance = 0,
            NumberOfThreads = 1,
            AnomalyShare = 0.1,
            Progress = listener,
            CancellationToken = cancellation.Token,
        };
        GaussianMixture mixture = Fit(family, Reals, options);
        TrainingReport report = mixture.Report;
        double total = Reals.Chunk(Observation.Width).Sum(row => mixture.LogDensity(row));
        Expect.Near(
            [total, total / Rows, (2 * 29) - (2 * total), (29 * Math.Log(Rows)) - (2 * total)],
            [report.LogLikelihood, report.MeanLogLikelihood, report.Aic, report.Bic],
            1e-9,
            "the report"
        );
        Expect.Near([Rows, Rows, 0], [report.TotalWeight, report.RowsRead, report.RowsSkipped], 1e-9, "the counts of rows");
        Expect.That(report.StopReason == StopReason.MaximumNumberOfPasses, "the passes ran out");
        Expect.That(!report.IsLogLikelihoodEstimated, "the log-likelihood is exact");
        Expect.That(report.NumberOfPasses >= 3 && report.LogLikelihoodTrace.Count >= 3, "the passes are reported");
        Expect.That(listener.Last is { Pass: > 0, MeanLogLikelihood: < 0 }, "progress is reported");
        Expect.That(mixture.AnomalyThreshold > -report.MeanLogLikelihood, "the threshold lies above the mean score");

        double[] flat = [.. Reals.Select((cell, i) => i % Observation.Width == 0 ? 1 : cell)];
        IReadOnlyList<MixtureWarning> warnings = Fit(family, flat, new()).Report.Warnings;
        Expect.That(
            warnings.Any(one => one is { Kind: MixtureWarningKind.ConstantColumns, Message: not "" }),
            "a constant column is warned of"
        );
    }

    private static void Select(GaussianFamily family, SelectionCriterion criterion)
    {
        var selection = new ModelSelection(1, 2) { Criterion = criterion, Covariances = [CovarianceShape.Spherical] };
        GaussianMixture mixture = Fit(family, Reals, new() { Selection = selection });
        SelectionCandidate chosen = mixture.Candidates.Single(candidate => candidate.IsChosen);
        Expect.That(
            chosen is { NumberOfClusters: 2, NumberOfParameters: 11, Covariance: CovarianceShape.Spherical, IsDegenerate: false },
            $"{criterion} chooses two spheres"
        );
    }

    private sealed class Listener : IProgress<TrainingProgress>
    {
        public TrainingProgress? Last { get; private set; }

        public void Report(TrainingProgress value) => Last = value;
    }
}
