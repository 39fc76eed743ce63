namespace OnlineEm;

/// <summary>The step sizes of online and mini-batch EM: scale x (step + offset)^-exponent, for steps 1, 2, 3 and so on.</summary>
public sealed class StepSchedule
{
    private readonly double _exponent, _scale, _offset;

    private StepSchedule(double exponent, double scale, double offset)
    {
        Guard.Between(exponent, 0, 1, nameof(exponent));
        Guard.Between(Guard.Positive(scale, nameof(scale)), 0, 1, nameof(scale));
        Guard.AtLeast(offset, 0, nameof(offset));
        (_exponent, _scale, _offset) = (exponent, scale, offset);
    }

    /// <summary>The arguments with which <see cref="Power"/> makes this schedule again.</summary>
    internal double[] Terms => [_exponent, _scale, _offset];

    /// <summary>Falling steps. The papers use an exponent of 0.6; an exponent of 1 weighs all rows equally.</summary>
    /// <param name="exponent">From 0 to 1. Convergence is proved above 0.5.</param>
    /// <param name="scale">Above 0, and at most 1.</param>
    /// <param name="offset">Steps to count as already taken, which keeps the first batches from wiping out the start.</param>
    public static StepSchedule Power(double exponent = 0.6, double scale = 1, double offset = 0) => new(exponent, scale, offset);

    /// <summary>One step size throughout, which forgets old rows at a steady rate.</summary>
    /// <param name="stepSize">Above 0, and at most 1.</param>
    public static StepSchedule Constant(double stepSize) => new(0, stepSize, 0);

    /// <summary>The size of a step.</summary>
    /// <param name="step">The number of the step, from 1.</param>
    public double GetStepSize(long step)
    {
        Guard.AtLeast(step, 1, nameof(step));
        return _scale * Math.Pow(step + _offset, -_exponent);
    }

    /// <summary>The papers' exponent, offset so that the first step size is about 1 / <paramref name="batches"/>.</summary>
    internal static StepSchedule Remembering(double batches) => Power(offset: Math.Max(0, Math.Pow(batches, 1 / 0.6) - 1));
}
