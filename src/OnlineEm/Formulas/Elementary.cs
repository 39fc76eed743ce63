namespace OnlineEm.Formulas;

/// <summary>Common functions, built from a formula's operations.</summary>
internal static class Elementary
{
    public static Formula Square(this Formula x) => x * x;

    public static Condition IsFinite(this Formula x) => x.Abs() < double.PositiveInfinity;

    /// <summary>The larger of the two. NaN stays NaN, which the runtimes' own maximum does not promise.</summary>
    public static Formula AtLeast(this Formula x, Formula least) => (x < least).Then(least, x);

    /// <summary>The smaller of the two. NaN stays NaN.</summary>
    public static Formula AtMost(this Formula x, Formula most) => (x > most).Then(most, x);

    /// <summary>Holds each cell between a bound and its negative.</summary>
    public static Formula Within(this Formula x, double bound) => x.AtLeast(-bound).AtMost(bound);

    /// <summary>log(e^a + e^b + ...) over the row's cells.</summary>
    public static Formula LogSumExp(this Formula x)
    {
        Formula largest = x.Largest();
        return x.Width == 1 ? x : largest + (x - largest).Exp().Sum().Log();
    }

    /// <summary>The exponentials of the row's cells, scaled to sum to 1.</summary>
    public static Formula Softmax(this Formula x)
    {
        Formula shares = (x - x.Largest()).Exp();
        return shares / shares.Sum();
    }

    /// <summary>√(x² + y²) without overflow, for a positive y.</summary>
    public static Formula Hypot(this Formula x, Formula y)
    {
        Formula size = x.Abs(), larger = size.AtLeast(y), smaller = size.AtMost(y);
        return larger * (1 + (smaller / larger).Square()).Sqrt();
    }

    /// <summary>A polynomial by Horner's rule. The coefficients begin with the constant term.</summary>
    public static Formula Polynomial(this Formula x, params double[] coefficients) =>
        Enumerable.Reverse(coefficients).Skip(1).Aggregate((Formula)coefficients[^1], (total, next) => (total * x) + next);
}
