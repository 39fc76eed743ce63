namespace OnlineEm.ML.Scoring;

/// <summary>Where each cluster stands in the output vectors, which have <c>Count</c> slots.</summary>
internal sealed record ClusterSlots(int[] OfCluster, int Count)
{
    /// <summary>The clusters in order or, for a discriminant, each at the key of its class.</summary>
    public static ClusterSlots Of(string[] clusters, ClassKeys? keys) => keys is null
        ? new([.. Enumerable.Range(0, clusters.Length)], clusters.Length)
        : new(Array.ConvertAll(clusters, name => Array.IndexOf(keys.Names, name)), keys.Names.Length);
}
