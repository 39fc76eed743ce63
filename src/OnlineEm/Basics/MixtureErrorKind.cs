namespace OnlineEm;

/// <summary>What a <see cref="MixtureError"/> is about.</summary>
public enum MixtureErrorKind
{
    /// <summary>An option or argument is out of range, or does not go with another.</summary>
    InvalidOption,

    /// <summary>A cell is too large, or lies outside the family's support.</summary>
    InvalidValue,

    /// <summary>A row's weight is negative, NaN or too large.</summary>
    InvalidWeight,

    /// <summary>A row has another length than the model's rows.</summary>
    WrongLength,

    /// <summary>There are fewer distinct rows than clusters.</summary>
    TooFewRows,

    /// <summary>The model would exceed a limit on its size.</summary>
    TooLarge,

    /// <summary>A second reading of the data gave other rows than the first.</summary>
    RowsChanged,
}
