namespace OnlineEm;

/// <summary>How a table mixture models one column.</summary>
public enum ColumnModel
{
    /// <summary>The search chooses. A fitted model never has this.</summary>
    Automatic,

    /// <summary>A number that is normal within a component.</summary>
    Number,

    /// <summary>A number whose shifted logarithm is normal within a component.</summary>
    SkewedNumber,

    /// <summary>Each distinct value is a level, in no order.</summary>
    Category,

    /// <summary>The column is not used.</summary>
    Ignored,
}
