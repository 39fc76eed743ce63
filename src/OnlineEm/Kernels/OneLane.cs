namespace OnlineEm.Kernels;

/// <summary>Plain doubles, for processors without vector instructions.</summary>
internal readonly unsafe struct OneLane(double lane) : ILanes<OneLane>
{
    private readonly double _lane = lane;

    public static int Count => 1;

    private ulong Bits => BitConverter.DoubleToUInt64Bits(_lane);

    public static OneLane operator +(OneLane left, OneLane right) => new(left._lane + right._lane);

    public static OneLane operator -(OneLane left, OneLane right) => new(left._lane - right._lane);

    public static OneLane operator *(OneLane left, OneLane right) => new(left._lane * right._lane);

    public static OneLane operator /(OneLane left, OneLane right) => new(left._lane / right._lane);

    public static OneLane Broadcast(double value) => new(value);

    public static OneLane Load(double* source) => new(*source);

    public static void Store(OneLane value, double* destination) => *destination = value._lane;

    public static (OneLane First, OneLane Second) LoadColumnPair(double* cells, int* offsets) =>
        (new(cells[*offsets]), new(cells[*offsets + 1]));

    public static OneLane MultiplyAdd(OneLane left, OneLane right, OneLane addend) =>
        new(double.MultiplyAddEstimate(left._lane, right._lane, addend._lane));

    public static OneLane Max(OneLane left, OneLane right) => left._lane > right._lane ? left : right;

    public static OneLane KeepAbove(OneLane value, OneLane bound, OneLane replacement) =>
        value._lane > bound._lane ? value : replacement;

    public static ulong Above(OneLane value, OneLane bound) => value._lane > bound._lane ? 1UL : 0UL;

    public static OneLane AddBits(OneLane left, OneLane right) => FromBits(left.Bits + right.Bits);

    public static OneLane ShiftToExponent(OneLane value) => FromBits(value.Bits << 52);

    public static OneLane ShiftFromExponent(OneLane value) => FromBits(value.Bits >> 52);

    public static double Sum(OneLane value) => value._lane;

    private static OneLane FromBits(ulong bits) => new(BitConverter.UInt64BitsToDouble(bits));
}
