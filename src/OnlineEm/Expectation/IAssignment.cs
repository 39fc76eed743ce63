using OnlineEm.Model;

namespace OnlineEm.Expectation;

/// <summary>A rule that gives rows to components in place of their posteriors, such as a starting partition.</summary>
internal interface IAssignment
{
    /// <summary>Overwrites the posteriors in <see cref="Tile.Scores"/>. Several threads call it at once.</summary>
    /// <remarks><c>position</c> is the number of the E-step's rows that come before the tile.</remarks>
    void Assign(Tile tile, long position);

    /// <summary>Whether the parameters are still placeholders, so that they cannot tell which rows are noise.</summary>
    bool IsStart => false;
}
