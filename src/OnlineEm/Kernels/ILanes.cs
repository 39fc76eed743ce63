namespace OnlineEm.Kernels;

/// <summary>
/// A vector of doubles of some width. Kernels are written once against this contract, and the JIT compiles a copy
/// for the struct that implements it.
/// </summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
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

    /// <summary>left * right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>The larger of each pair of lanes. Neither may be NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    /// <summary>Keeps the lanes above <paramref name="bound"/> and replaces the others, NaN included.</summary>
    static abstract TSelf KeepAbove(TSelf value, TSelf bound, TSelf replacement);

    /// <summary>One bit per lane, set where the lane is above <paramref name="bound"/>.</summary>
    static abstract ulong Above(TSelf value, TSelf bound);

    static abstract TSelf Exp(TSelf value);

    static abstract TSelf Log(TSelf value);

    static abstract double Sum(TSelf value);
}
