using MathNet.Numerics.Distributions;
using OnlineEm.Families.Counts;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Families;

/// <summary>The start for counts, on generated topics, beside the labels that the true model gives.</summary>
public class TopicTests
{
    [Theory]
    [InlineData(800, 4000, 8, 60, 0.7)]
    [InlineData(1200, 3000, 20, 80, 0.8)]
    [InlineData(60, 1500, 3, 150, 0.8)]
    [InlineData(300, 400, 4, 5000, 0.08)]
    [InlineData(300, 6, 3, 100_000, 0.03)]
    public void A_default_fit_finds_the_topics_nearly_as_well_as_the_true_model(
        int documents, int terms, int topics, int length, double tilt)
    {
        (RowBlock rows, int[] labels, MultinomialMixture truth) = Corpus(documents, terms, topics, length, tilt);
        double[] dense = [.. Enumerable.Range(0, documents).SelectMany(i => Dense(rows[i]))];
        double Agreement(Mixture model) => Purity(labels, [.. dense.Chunk(terms).Select(row => model.Predict(row))]);
        for (int seed = 0; seed < 2; seed++)
        {
            Mixture fitted = new MultinomialFamily().Fit(dense, terms, new() { NumberOfClusters = topics, Seed = seed });
            Assert.InRange(Agreement(fitted), Agreement(truth) - 0.08, 1);
        }
    }

    [Theory]
    [InlineData(1e12, 1)]
    [InlineData(1, 1e80)]
    [InlineData(1, 1e-80)]
    [InlineData(0.1, 1)]
    public void The_start_does_not_depend_on_the_size_of_counts_or_weights(double count, double weight)
    {
        (RowBlock rows, int[] labels, _) = Corpus(300, 500, 3, 100, 1);
        var scaled = new RowBlock(rows.Width, sparse: true);
        for (int i = 0; i < rows.Count; i++)
        {
            scaled.Add(new Row([.. Dense(rows[i]).Select(value => value * count)]), weight);
        }

        Assert.InRange(Purity(labels, Annealing.Divide(scaled.All, 3, new Random(1))), 0.97, 1);
    }

    [Fact]
    public void One_start_finds_a_small_topic_among_large_ones()
    {
        (RowBlock all, int[] topics, _) = Corpus(750, 300, 5, 2000, 0.6);
        int[] kept = [.. Enumerable.Range(0, all.Count).Where(i => i % 150 < (topics[i] < 3 ? 150 : 15))];
        var rows = new RowRange(all, kept, 0, kept.Length);
        bool Finds(int seed) => Purity([.. kept.Select(i => topics[i])], Annealing.Divide(rows, 5, new Random(seed))) > 0.99;
        Assert.InRange(Enumerable.Range(0, 10).Count(Finds), 9, 10);
    }

    [Fact]
    public void Rows_with_no_counts_still_get_a_cluster()
    {
        var rows = new RowBlock(300, sparse: true);
        Array.ForEach([0, double.NaN, 1e-300], value => rows.Add(new Row(300, [value], [7]), 1));
        Assert.All(Annealing.Divide(rows.All, 20, new Random(1)), label => Assert.InRange(label, 0, 19));
    }

    // Zipf's law, tilted by a log-normal factor for each topic and term. The documents are sorted by topic.
    private static (RowBlock, int[], MultinomialMixture) Corpus(int documents, int terms, int topics, int length, double tilt)
    {
        var random = new Random(documents + terms);
        double[] Topic() => [.. Enumerable.Range(0, terms).Select(j => LogNormal.Sample(random, 0, tilt) / (j + 30))];
        double[][] shares = [.. Enumerable.Range(0, topics).Select(_ => Topic())];
        var truth = new MultinomialMixture([.. shares.Select(_ => 1.0)], shares, length);
        (var rows, int[] labels) = (new RowBlock(terms, sparse: true), Generate.Labels(documents / topics, topics));
        foreach (int topic in labels)
        {
            double scale = length / shares[topic].Sum();
            rows.Add(new Row([.. shares[topic].Select(share => (double)Poisson.Sample(random, share * scale))]), 1);
        }

        return (rows, labels, truth);
    }

    private static double[] Dense(Row row)
    {
        double[] cells = new double[row.Width];
        row.CopyTo(cells);
        return cells;
    }

    private static double Purity(int[] labels, int[] clusters) =>
        labels.Zip(clusters).GroupBy(pair => pair.Second).Sum(own => own.CountBy(pair => pair.First).Max(one => one.Value))
        / (double)labels.Length;
}
