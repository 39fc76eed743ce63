namespace OnlineEm.Tests.Cases;

/// <summary>The same numbers in single precision, which data this small would not get by itself.</summary>
public class SingleNumberTests : NumberTests
{
    protected override ArithmeticPrecision Precision => ArithmeticPrecision.Single;
}
