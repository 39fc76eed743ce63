using OnlineEm.Formulas;

namespace OnlineEm.Model;

/// <summary>A change of variables between the caller's rows and the columns that a model's blocks cover.</summary>
internal interface IRowEncoder
{
    /// <summary>The length of an encoded row.</summary>
    int Width { get; }

    /// <returns>The log of the Jacobian, which turns the encoded row's density into the row's own.</returns>
    double Encode(ReadOnlySpan<double> row, Span<double> encoded);

    (Formula Encoded, Formula LogJacobian) Encode(Formula row);

    void Decode(ReadOnlySpan<double> encoded, Span<double> row);

    /// <summary>The law of one of the caller's cells, from those of the encoded ones. It is null if it is not modelled.</summary>
    CellLaw? Decode(int column, ReadOnlySpan<CellLaw?> encoded);

    /// <summary>Takes from the laws the values that the row rules out, and returns the probability of those left.</summary>
    double Restrict(ReadOnlySpan<double> row, Span<CellLaw?> laws);

    /// <summary>The caller's column that an encoded one comes from.</summary>
    int SourceOf(int encodedColumn);
}
