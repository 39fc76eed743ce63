using System.Diagnostics;
using OnlineEm.Formulas;
using OnlineEm.ML.Bridge;

namespace OnlineEm.ML.Export;

/// <summary>Translates formulas into ONNX operators on doubles of [rows, width]. What they share is written once.</summary>
internal sealed class FormulaWriter(OnnxGraph graph)
{
    /// <summary>The first opset that compares doubles for equality.</summary>
    public const int LeastOpset = 11;

    // An ONNX file is one protocol buffer, which holds at most 2 GB.
    private const long MostNumbers = 250_000_000;

    private static readonly (string, object) AlongRows = ("axis", 1L), OverCells = ("axes", new[] { 1L });

    private readonly Dictionary<Formula, string> _written = [];
    private readonly Dictionary<double[], string> _tables = [];
    private long _numbers;

    /// <summary>A formula that stands for a value of the graph: numbers or Booleans, so many to a row.</summary>
    public Formula Input(string value, int width)
    {
        var input = new Formula(Operation.Input, width);
        _written[input] = graph.Apply("Reshape", [graph.Cast(value, typeof(double)), graph.Integers(-1, width)]);
        return input;
    }

    /// <summary>Adds a formula to the graph, and returns its value.</summary>
    public string Write(Formula formula)
    {
        // A recurrence makes a formula thousands of operations deep, which is too deep for recursion.
        var pending = new Stack<Formula>([formula]);
        while (pending.TryPeek(out Formula? next))
        {
            Formula[] unwritten = Array.FindAll(next.Operands, operand => !_written.ContainsKey(operand));
            Array.ForEach(unwritten, pending.Push);
            if (unwritten.Length == 0 && !_written.ContainsKey(pending.Pop()))
            {
                _written[next] = Translate(next, Array.ConvertAll(next.Operands, operand => _written[operand]));
            }
        }

        return _written[formula];
    }

    private string Translate(Formula formula, string[] operands) => formula.Operation switch
    {
        Operation.Constant => Matrix(formula),
        Operation.Add => graph.Apply("Add", operands),

        // ONNX Runtime would drop the subtraction of a constant that is 0 in single precision, such as a mean of 1e-50.
        Operation.Subtract when IsTinyConstant(formula.Operands[1]) =>
            graph.Apply("Sum", [operands[0], graph.Apply("Neg", [operands[1]])]),
        Operation.Subtract => graph.Apply("Sub", operands),
        Operation.Multiply => graph.Apply("Mul", operands),
        Operation.Divide => graph.Apply("Div", operands),
        Operation.Abs or Operation.Log or Operation.Exp or Operation.Sqrt or Operation.Less or Operation.Equal or Operation.IsNaN
            or Operation.And or Operation.Or or Operation.Not or Operation.Where => graph.Apply($"{formula.Operation}", operands),
        Operation.Truncate => graph.Cast(graph.Cast(operands[0], typeof(long)), typeof(double)),
        Operation.RoundToSingle => graph.Cast(graph.Cast(operands[0], typeof(float)), typeof(double)),
        Operation.Sum => graph.Apply("ReduceSum", operands, OverCells),
        Operation.Largest => graph.Apply("ReduceMax", operands, OverCells),
        Operation.IndexOfLargest => graph.Cast(graph.Apply("ArgMax", operands, AlongRows), typeof(double)),

        // ONNX Runtime would merge a scalar factor into a MatMul in single precision.
        Operation.Times => graph.Apply("Gemm", [operands[0], Matrix(formula)]),
        Operation.Columns =>
            graph.Apply("Gather", [operands[0], graph.Integers([.. formula.Numbers.Select(index => (long)index)])], AlongRows),
        Operation.Join => graph.Apply("Concat", operands, AlongRows),
        Operation.Pick => Gather(Table(formula.Numbers), operands[0]),
        Operation.SumOfRows => graph.Apply("ReduceSum", [Gather(Matrix(formula), operands[0])], OverCells, ("keepdims", 0L)),
        _ => throw new UnreachableException(),
    };

    private static bool IsTinyConstant(Formula formula) =>
        formula is { Operation: Operation.Constant, Numbers: [var only] } && (float)only == 0;

    private string Gather(string table, string indices) => graph.Apply("Gather", [table, graph.Cast(indices, typeof(long))]);

    private string Matrix(Formula formula) => Constant(formula.Numbers, formula.Numbers.Length / formula.Width, formula.Width);

    private string Table(double[] entries) =>
        _tables.TryGetValue(entries, out string? table) ? table : _tables[entries] = Constant(entries, entries.Length);

    private string Constant(double[] numbers, params long[] shape) =>
        (_numbers += numbers.Length) <= MostNumbers
            ? graph.Constant(numbers, shape)
            : throw MixtureExport.Refusal("it would pass the 2 GB that a file can hold", "Use fewer clusters or columns");
}
