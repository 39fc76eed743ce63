namespace OnlineEm.Model;

/// <summary>A block that scores only a tile's <see cref="Tile.Components"/>, and so gains by a truncated E-step.</summary>
internal interface ITruncatable;
