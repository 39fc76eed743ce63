namespace OnlineEm.Kernels;

/// <summary>The rows of a tile for which one component's posterior (responsibility) is not negligible.</summary>
internal readonly ref struct ClaimedRows
{
    /// <summary>
    /// Row-major cells. The kernels trust that a row and <see cref="Kernel.Slack"/> can be read at each offset.
    /// </summary>
    public ReadOnlySpan<double> Values { get; init; }

    /// <summary>Where each row of the tile begins in <see cref="Values"/>.</summary>
    public ReadOnlySpan<int> Offsets { get; init; }

    /// <summary>The claimed rows, as indices into <see cref="Offsets"/>.</summary>
    public ReadOnlySpan<byte> Rows { get; init; }

    /// <summary>Posterior x row weight, for each row of the tile. It is 0 for a row that is not claimed.</summary>
    /// <remarks>From posteriors in single precision, only the claimed rows have theirs.</remarks>
    public ReadOnlySpan<double> Masses { get; init; }

    /// <summary>The sum of the masses.</summary>
    public double Mass { get; init; }

    public int Count => Rows.Length;
}
