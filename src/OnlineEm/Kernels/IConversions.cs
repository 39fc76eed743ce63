namespace OnlineEm.Kernels;

/// <summary>Moves numbers between rows of doubles and the vectors of one width: what differs by instruction set.</summary>
internal unsafe interface IConversions<TDoubles, TSingles>
{
    /// <summary>Reads two neighbouring cells from each of a vector's worth of rows, and gives them as two columns.</summary>
    static abstract (TDoubles First, TDoubles Second) LoadColumnPair(double* cells, int* offsets);

    /// <summary>The same for four cells, which are rounded to singles after the centre's four are subtracted.</summary>
    static abstract (TSingles A, TSingles B, TSingles C, TSingles D) LoadColumnQuad(double* cells, int* offsets, double* centre);

    /// <summary>source - centre, rounded to singles.</summary>
    static abstract TSingles Narrow(double* source, double* centre);

    /// <summary>The two halves as doubles. A scalar has only the lower.</summary>
    static abstract (TDoubles Lower, TDoubles Upper) Widen(TSingles value);
}
