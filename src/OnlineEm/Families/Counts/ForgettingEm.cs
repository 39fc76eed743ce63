namespace OnlineEm;

/// <summary>Sato's online EM (Brochu, de Freitas and Bao, 4-6), which discounts earlier rows by a forgetting factor.</summary>
/// <remarks>At step t the factor is 1 - 1 / (<see cref="InitialMemory"/> + <see cref="MemoryGrowth"/> x (t - 1)).</remarks>
public sealed class ForgettingEm : CountingEm
{
    /// <summary>The rows remembered at first, from 2. The default is 5,000.</summary>
    public double InitialMemory { get; init => field = Guard.AtLeast(value, 2, nameof(InitialMemory)); } = 5000;

    /// <summary>The memory gained with each row. The default is 0.7, and 0 keeps the factor constant.</summary>
    public double MemoryGrowth { get; init => field = Guard.AtLeast(value, 0, nameof(MemoryGrowth)); } = 0.7;

    private protected override double ForgettingAt(long step) => 1 - (1 / (InitialMemory + (MemoryGrowth * (step - 1))));
}
