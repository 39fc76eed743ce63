namespace OnlineEm.Formulas;

/// <summary>A formula whose cells are true or false. A comparison with NaN is false.</summary>
internal sealed record Condition(Formula Truth)
{
    public static Condition operator &(Condition left, Condition right) =>
        new(Formula.CellByCell(Operation.And, left.Truth, right.Truth));

    public static Condition operator |(Condition left, Condition right) =>
        new(Formula.CellByCell(Operation.Or, left.Truth, right.Truth));

    public static Condition operator !(Condition condition) => new(Formula.CellByCell(Operation.Not, condition.Truth));

    /// <summary>Chooses cell by cell. Both sides are computed, and a NaN on the side that is not chosen does no harm.</summary>
    public Formula Then(Formula value, Formula otherwise) => Formula.CellByCell(Operation.Where, Truth, value, otherwise);

    /// <summary>1 where it holds, and 0 elsewhere.</summary>
    public Formula Indicator() => Then(1, 0);

    /// <summary>Whether it holds in any cell of the row.</summary>
    public Condition Any() => Truth.Width == 1 ? this : Indicator().Sum() > 0;

    /// <summary>Whether it holds in every cell of the row.</summary>
    public Condition All() => !(!this).Any();
}
