using MathNet.Numerics.Statistics;

namespace OnlineEm;

/// <summary>A figure of a fitted model, and how sure the model is of it.</summary>
public sealed class ParameterEstimate
{
    internal ParameterEstimate(double value, double[] replicates, double level)
    {
        // Taking the quantile p at the rank p (n + 1) keeps the interval from narrowing when the replicates are few.
        double Quantile(double share) => replicates.QuantileCustom(share, QuantileDefinition.R6);
        (Value, StandardError) = (value, replicates.StandardDeviation());
        (Lower, Upper) = double.IsNaN(StandardError)
            ? (double.NaN, double.NaN)
            : (Quantile((1 - level) / 2), Quantile((1 + level) / 2));
    }

    /// <summary>The figure under the model itself.</summary>
    public double Value { get; }

    /// <summary>Its standard deviation over the bootstrap replicates.</summary>
    public double StandardError { get; }

    /// <summary>The lower end of the percentile interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the percentile interval.</summary>
    public double Upper { get; }

    /// <summary>The value, its standard error and its interval.</summary>
    public override string ToString() => $"{Value:G4} ± {StandardError:G2} ({Lower:G4} to {Upper:G4})";
}
