using static MathNet.Numerics.SpecialFunctions;

namespace OnlineEm.Families.Latent;

/// <summary>Modified Bessel functions of the second kind, times e^z so that they do not underflow.</summary>
/// <remarks>Math.NET 5.0's scaled forms leave out the factor e^z up to z = 2. Its plain forms are right there.</remarks>
internal static class Bessel
{
    public static double ScaledK0(double z) => z <= 2 ? BesselK0(z) * Math.Exp(z) : BesselK0e(z);

    public static double ScaledK1(double z) => z <= 2 ? BesselK1(z) * Math.Exp(z) : BesselK1e(z);
}
