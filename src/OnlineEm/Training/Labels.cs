using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>How a fit uses the labels of its rows.</summary>
/// <param name="Classes">The classes, which are all known once the rows have been read.</param>
/// <param name="IsDiscriminant">
/// Whether the number of clusters asked for is that of each class's components. Otherwise a class has one, and any further
/// clusters belong to no class.
/// </param>
internal sealed record Labels(ClassList Classes, bool IsDiscriminant);
