namespace OnlineEm.Kernels;

internal readonly unsafe struct ScalarConversions : IConversions<OneLane<double>, OneLane<float>>
{
    public static (OneLane<double> First, OneLane<double> Second) LoadColumnPair(double* cells, int* offsets) =>
        (new(cells[*offsets]), new(cells[*offsets + 1]));

    public static (OneLane<float> A, OneLane<float> B, OneLane<float> C, OneLane<float> D) LoadColumnQuad(
        double* cells, int* offsets, double* centre)
    {
        cells += *offsets;
        return (Narrow(cells, centre), Narrow(cells + 1, centre + 1),
            Narrow(cells + 2, centre + 2), Narrow(cells + 3, centre + 3));
    }

    public static OneLane<float> Narrow(double* source, double* centre) => new((float)(*source - *centre));

    public static (OneLane<double> Lower, OneLane<double> Upper) Widen(OneLane<float> value) => (new(value.Value), default);
}
