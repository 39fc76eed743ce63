using MathNet.Numerics.Statistics;
using OnlineEm.Persistence;

namespace OnlineEm.Tests.Families;

public class CustomFamilyTests
{
    [Fact]
    public void The_samples_family_has_the_Rayleigh_density_and_saves()
    {
        var random = new Random(1);
        double[] rows =
        [
            .. Enumerable.Range(0, 6000).Select(i => MathNet.Numerics.Distributions.Rayleigh.Sample(random, i % 3 == 0 ? 10 : 1)),
        ];
        var fitted = (CustomMixture)new Wind.Rayleigh().Fit(rows, 1, new() { NumberOfClusters = 2, Seed = 0 }).Reloaded();
        double[] sigmas = [fitted.GetParameter(0, "sigma")[0], fitted.GetParameter(1, "sigma")[0]];
        Close.To([1, 10], sigmas, 0.04);
        Close.To(
            Math.Log(
                sigmas
                    .Zip(fitted.Weights, (sigma, weight) => weight * MathNet.Numerics.Distributions.Rayleigh.PDF(sigma, 2))
                    .Sum()
            ),
            fitted.LogDensity([2])
        );
        Close.To(rows.Mean(), fitted.Sample(50_000, random).Mean(), 0.03);
        Assert.Contains("values above 0", Assert.Throws<ArgumentException>(() => fitted.Update([-1])).Message);
    }

    [Fact]
    public void An_unknown_id_says_how_to_register_the_family()
    {
        using var stream = new MemoryStream();
        Envelope.Write(stream, writer =>
        {
            Sections.Write(writer, "family", isRequired: true, () => writer.Write("custom:weibull"));
            Sections.Write(writer, "parameters", isRequired: true, () => { });
            Sections.End(writer);
        });
        stream.Position = 0;
        Assert.Contains(
            "'weibull'. Pass that family to CustomFamily.Register",
            Assert.Throws<InvalidDataException>(() => Mixture.Load(stream)).Message
        );
    }
}
