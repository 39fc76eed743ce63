namespace OnlineEm.Kernels;

/// <summary>A SIMD vector of doubles of some width.</summary>
/// <remarks>Kernels are written once against this interface, and the JIT compiles a copy for each implementation.</remarks>
internal unsafe interface ILanes<TSelf> where TSelf : struct, ILanes<TSelf>
{
    /// <summary>The number of doubles in a vector: 8, 4, 2 or 1.</summary>
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf Broadcast(double value);

    static abstract TSelf Load(double* source);

    static abstract void Store(TSelf value, double* destination);

    /// <summary>Reads two neighbouring cells from each of a vector's worth of rows, and gives them as two columns.</summary>
    static abstract (TSelf First, TSelf Second) LoadColumnPair(double* cells, int* offsets);

    /// <summary>left * right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>The larger of each pair of lanes. Neither may be NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    /// <summary>Keeps the lanes above <paramref name="bound"/> and replaces the others, NaN included.</summary>
    static abstract TSelf KeepAbove(TSelf value, TSelf bound, TSelf replacement);

    /// <summary>One bit per lane, set where the lane is above <paramref name="bound"/>.</summary>
    static abstract ulong Above(TSelf value, TSelf bound);

    /// <summary>Adds the lanes' bits as 64-bit integers.</summary>
    static abstract TSelf AddBits(TSelf left, TSelf right);

    /// <summary>Shifts the lowest 12 bits of each lane into the place of its sign and exponent.</summary>
    static abstract TSelf ShiftToExponent(TSelf value);

    /// <summary>Shifts the sign and exponent of each lane down to its lowest 12 bits.</summary>
    static abstract TSelf ShiftFromExponent(TSelf value);

    static abstract double Sum(TSelf value);
}
