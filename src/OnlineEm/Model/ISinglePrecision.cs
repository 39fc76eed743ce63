namespace OnlineEm.Model;

/// <summary>A block that can work in single precision, in a tile that <see cref="Tile.UsesSingles"/>.</summary>
internal interface ISinglePrecision
{
    /// <summary>Rounds the present parameters. It must precede such tiles, and returns whether they would gain.</summary>
    bool PrepareSingles(Workers workers);
}

/// <summary>A block whose scores can stay in single precision, so that the posteriors do too if it is the only block.</summary>
internal interface ISingleScores : ISinglePrecision
{
    /// <summary>Rounds each component's weight x greatest density. It follows <c>PrepareSingles</c>.</summary>
    void PreparePeaks(ReadOnlySpan<double> logWeights);

    /// <summary>Fills <see cref="SingleTile.Scores"/>, unless this tile needs doubles.</summary>
    /// <param name="tile">The rows.</param>
    /// <param name="logWeights">The same as for <see cref="PreparePeaks"/>.</param>
    /// <param name="origin">What must be added to every score.</param>
    bool TryScoreSingles(Tile tile, ReadOnlySpan<double> logWeights, out double origin);

    /// <summary>Whether sums in singles were taken so far from their rows that a variance has lost its digits.</summary>
    bool HasCancelled(int component, ReadOnlySpan<double> sums, double mass);
}
