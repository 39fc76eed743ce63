namespace OnlineEm;

/// <summary>The array shape of a <see cref="Parameter"/>.</summary>
internal enum ParameterShape
{
    Number,

    /// <summary>One number for each column, or for each feature of a regression.</summary>
    Vector,

    /// <summary>[columns][columns].</summary>
    Matrix,

    /// <summary>[columns][the column's levels].</summary>
    PerLevel,
}
