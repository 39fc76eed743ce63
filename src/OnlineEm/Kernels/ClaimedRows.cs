namespace OnlineEm.Kernels;

/// <summary>The rows of a tile that one component has a share in.</summary>
internal readonly ref struct ClaimedRows
{
    /// <summary>Row-major cells, readable for a whole padded row from every offset.</summary>
    public ReadOnlySpan<double> Values { get; init; }

    /// <summary>Where each row of the tile begins in <see cref="Values"/>.</summary>
    public ReadOnlySpan<int> Offsets { get; init; }

    /// <summary>The claimed rows, as indices into <see cref="Offsets"/>.</summary>
    public ReadOnlySpan<int> Rows { get; init; }

    /// <summary>Posterior x row weight, for each claimed row.</summary>
    public ReadOnlySpan<double> Masses { get; init; }

    /// <summary>The sum of the responsibilities.</summary>
    public double Mass { get; init; }

    public int Count => Rows.Length;
}
