using Xunit.Sdk;

namespace OnlineEm.Tests;

/// <summary>Most numerical tests are only as strict as <see cref="Close"/>.</summary>
public class CloseTests
{
    [Theory]
    [InlineData(double.PositiveInfinity, 1)]
    [InlineData(double.NegativeInfinity, double.MinValue)]
    [InlineData(double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData(1, double.PositiveInfinity)]
    [InlineData(1, double.NaN)]
    [InlineData(double.NaN, double.NaN)]
    [InlineData(0, 2e-9)]
    [InlineData(1e9, 1e9 + 2)]
    public void These_differ(double expected, double actual)
    {
        Assert.Throws<TrueException>(() => Close.To(expected, actual));
        Assert.Throws<TrueException>(() => Close.To([0, expected], [0, actual]));
    }

    [Theory]
    [InlineData(double.PositiveInfinity, double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity, double.NegativeInfinity)]
    [InlineData(0, 5e-10)]
    [InlineData(1e9, 1e9 + 0.5)]
    public void These_are_close(double expected, double actual) => Close.To(expected, actual);
}
