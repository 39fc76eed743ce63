namespace OnlineEm.Formulas;

/// <summary>What a <see cref="Formula"/> does with its operands. The member that makes each one describes it.</summary>
internal enum Operation
{
    Input,
    Constant,
    Add,
    Subtract,
    Multiply,
    Divide,
    Abs,
    Log,
    Exp,
    Sqrt,
    Truncate,
    RoundToSingle,
    Less,
    Equal,
    IsNaN,
    And,
    Or,
    Not,
    Where,
    Sum,
    Largest,
    IndexOfLargest,
    Times,
    Columns,
    Join,
    Pick,
    SumOfRows,
}
