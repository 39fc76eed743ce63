namespace OnlineEm.Kernels;

/// <summary>A SIMD vector of some width, whose lanes are doubles or singles.</summary>
/// <remarks>Kernels are written once against this interface, and the JIT compiles a copy for each implementation.</remarks>
internal unsafe interface ILanes<TSelf, T> where TSelf : struct, ILanes<TSelf, T> where T : unmanaged
{
    /// <summary>The number of lanes.</summary>
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf Broadcast(T value);

    /// <summary>A number in every lane, rounded to the lanes' precision.</summary>
    static abstract TSelf Constant(double value);

    static abstract TSelf Load(T* source);

    static abstract void Store(TSelf value, T* destination);

    /// <summary>left * right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>The larger of each pair of lanes. Neither may be NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    /// <summary>Keeps the lanes above <paramref name="bound"/> and replaces the others, NaN included.</summary>
    static abstract TSelf KeepAbove(TSelf value, TSelf bound, TSelf replacement);

    /// <summary>value > bound ? above : otherwise, lane by lane.</summary>
    static abstract TSelf Choose(TSelf value, TSelf bound, TSelf above, TSelf otherwise);

    /// <summary>One bit per lane, set where the lane is above <paramref name="bound"/>.</summary>
    static abstract ulong Above(TSelf value, TSelf bound);

    /// <summary>Adds the lanes' bits as integers.</summary>
    static abstract TSelf AddBits(TSelf left, TSelf right);

    /// <summary>Shifts the lowest bits of each lane into the place of its sign and exponent.</summary>
    static abstract TSelf ShiftToExponent(TSelf value);

    /// <summary>Shifts the sign and exponent of each lane down to its lowest bits.</summary>
    static abstract TSelf ShiftFromExponent(TSelf value);

    static abstract T Sum(TSelf value);
}
