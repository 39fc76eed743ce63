using OnlineEm.Model;

namespace OnlineEm.Expectation;

/// <summary>A rule that gives rows to components in place of their posteriors, such as a starting partition.</summary>
internal interface IAssignment
{
    /// <summary>Overwrites the posteriors in <see cref="Tile.Scores"/>. Several threads call it at once.</summary>
    /// <param name="tile">The rows and their posteriors.</param>
    /// <param name="position">How many rows of the E-step come before the tile.</param>
    void Assign(Tile tile, long position);
}
