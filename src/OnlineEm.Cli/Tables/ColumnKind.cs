namespace OnlineEm.Cli.Tables;

/// <summary>What a column is for. <see cref="TableColumn.Content"/> says how its cells are written.</summary>
internal enum ColumnKind
{
    /// <summary>Quantities: measurements, counts, years, ratings, and any numbers that are none of the kinds below.</summary>
    Numbers,

    /// <summary>Categories: text whose values recur.</summary>
    Text,

    /// <summary>TRUE and FALSE, which are read as 1 and 0.</summary>
    Booleans,

    /// <summary>Nothing but missing values, in the rows that were looked at.</summary>
    Empty,

    /// <summary>What names or describes single rows: ids, row numbers, and free text, whose values seldom recur.</summary>
    RowIds,

    /// <summary>Row numbers that start again, as where tables were joined.</summary>
    Counters,

    /// <summary>Dates or times, as text or as numbers such as 20240131.</summary>
    Dates,

    /// <summary>Postcodes, telephone numbers and the like: digits that are no quantity.</summary>
    Codes,

    /// <summary>A few values under a name such as "class": the answer, which a clustering should not be given.</summary>
    Labels,
}
