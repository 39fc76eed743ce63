using MathNet.Numerics;
using OnlineEm.Families.Common;
using OnlineEm.Families.Latent;

namespace OnlineEm.Tests.Families;

/// <summary>Every special function that a family uses, over the range that it can meet, against mpmath at 60 digits.</summary>
public class SpecialFunctionTests
{
    [Theory]
    [InlineData(1e-09, 20.83919737344402, 1000000000.9999999)]
    [InlineData(0.001, 7.030716002378251, 1000.9967345590684)]
    [InlineData(0.3, 1.8526273007720142, 4.12515776224447)]
    [InlineData(1.0, 1.144463079806895, 1.6361534862632583)]
    [InlineData(2.0, 0.8415682150707714, 1.0334768470686886)]
    [InlineData(2.000001, 0.8415680231622058, 1.033476522239041)]
    [InlineData(7.0, 0.4658450960930159, 0.49807157509547656)]
    [InlineData(800.0, 0.044304427486646016, 0.04433210911141211)]
    [InlineData(1000000000000.0, 1.2533141373153437e-06, 1.2533141373159703e-06)]
    [InlineData(1e+120, 1.2533141373155002e-60, 1.2533141373155002e-60)]
    public void Scaled_Bessel_functions(double z, double k0, double k1) =>
        Close.To([1, 1], [Bessel.ScaledK0(z) / k0, Bessel.ScaledK1(z) / k1], 1e-14);

    [Theory]
    [InlineData(1e-06, 13.815509980749432, -1000000.5772140201, 999986.7617034621, 999999000001.645)]
    [InlineData(0.05, 2.9688792010517306, -20.497844991299868, 17.502112717745877, 381.53235734211506)]
    [InlineData(0.5, 0.5723649429247001, -1.9635100260214235, 1.2703628454614782, 2.9348022005446794)]
    [InlineData(3.3, 0.9870985778947344, 1.0348224890596216, 0.15909997941281281, 0.05047123881075879)]
    [InlineData(14.9, 24.924132002217277, 2.6674289762160424, 0.033932236735371143, 0.0023024892473642454)]
    [InlineData(15.1, 25.458999750992664, 2.681216839951709, 0.03347790386916957, 0.0022412520333400135)]
    [InlineData(500.0, 2605.115850361734, 6.213607765088992, 0.0010003333332000003, 2.0013333322666697e-06)]
    [InlineData(1000000.0, 12815504.569147611, 13.815510057964191, 5.000000833333334e-07, 5.000001666666667e-13)]
    [InlineData(10000000000.0, 220258509288.81058, 23.025850929890456, 5.0000000000833335e-11, 5.0000000001666664e-21)]
    public void Gamma_functions(double x, double logGamma, double digamma, double logMinusDigamma, double trigammaMinusInverse)
    {
        Close.To([logGamma, digamma], [SpecialFunctions.GammaLn(x), SpecialFunctions.DiGamma(x)], 1e-13);
        Close.To(1, GammaFunctions.LogMinusDigamma(x) / logMinusDigamma, 1e-12);
        Close.To(1, GammaFunctions.TrigammaMinusInverse(x) / trigammaMinusInverse, 1e-12);
        Close.To(1, GammaFunctions.SolveShape(logMinusDigamma, 1e-7, 1e11) / x, 1e-9);
    }

    [Theory]
    [InlineData(-30.0, 2.0)]
    [InlineData(-1.0, 1.8427007929497148)]
    [InlineData(-1e-05, 1.0000112837916706)]
    [InlineData(0.4, 0.5716076449533315)]
    [InlineData(1.1, 0.11979493042591827)]
    [InlineData(2.7, 0.0001343327399405242)]
    [InlineData(4.25, 1.8505741373867425e-09)]
    public void The_complementary_error_function(double x, double expected) =>
        Close.To(1, SpecialFunctions.Erfc(x) / expected, 1e-14);

    [Theory]
    [InlineData(0.0, 3.0, -3.0)]
    [InlineData(9999.0, 10100.0, -6.030758851698434)]
    [InlineData(2000000.0, 2001000.0, -8.423184142037622)]
    [InlineData(100000000.0, 100020000.0, -12.129012279341124)]
    [InlineData(100000000.0, 300000000.0, -90138781.26246794)]
    [InlineData(1000000000000.0, 1000001000000.0, -15.234448757835947)]
    [InlineData(1000000000000000.0, 999999980000000.0, -18.388326733326682)]
    [InlineData(1000000000000000.0, 1e-09, -5.426204223185711e+16)]
    public void Poisson_probabilities(double count, double mean, double expected) =>
        Close.To(expected, new PoissonMixture([1], [[mean]]).LogDensity([count]), 1e-8);

    [Fact]
    public void Multinomial_probabilities_of_huge_counts() =>
        Close.To(-17.57310008451337, new MultinomialMixture([1], [[1, 3]], 1).LogDensity([2e14 + 1e7, 6e14 - 1e7]), 1e-8);
}
