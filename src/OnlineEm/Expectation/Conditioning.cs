using System.Numerics.Tensors;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>A model's components given the cells that one row has: their posteriors, and their laws of the other cells.</summary>
internal sealed class Conditioning
{
    private readonly MixtureModel _model;
    private readonly double[] _row, _encoded;

    // [components][encoded columns], and null for a component that the row has no chance of.
    private readonly CellLaw?[]?[] _laws;

    public Conditioning(MixtureModel model, ReadOnlySpan<double> row)
    {
        RequireSupport(model);
        Guard.Length(row.Length, model.Width, "the length of the rows that the model was fitted to", nameof(row));
        (_model, _row, Posteriors) = (model, row.ToArray(), [.. model.Weights]);
        if (model.Only<IConditional>()?.TryWeigh(row, Posteriors) != true)
        {
            RowScorer.GetPosteriors(model, new Row(row), Posteriors);
        }

        _encoded = model.Encoder is null ? _row : new double[model.Encoder.Width];
        model.Encoder?.Encode(row, _encoded);
        _laws = [.. Posteriors.Select((posterior, k) => posterior > Tile.NegligiblePosterior ? LawsOf(k, _encoded) : null)];
        for (int k = 0; k < _laws.Length; k++)
        {
            Posteriors[k] *= _laws[k] is { } laws ? model.Encoder?.Restrict(row, laws) ?? 1 : 0;
        }

        TensorPrimitives.Divide(Posteriors, TensorPrimitives.Sum<double>(Posteriors), Posteriors);
    }

    /// <summary>[components], all NaN if the row cannot be scored.</summary>
    public double[] Posteriors { get; }

    public IReadOnlyList<double> Given => _row;

    public static void RequireSupport(MixtureModel model)
    {
        if (!Array.TrueForAll(model.Blocks, one => one.Block is IConditional))
        {
            throw new NotSupportedException(
                $"The {model.Family.Id} family takes a row's total as given, so it cannot predict one column from the others. "
                    + "Fit a Poisson or table mixture for that.");
        }
    }

    /// <summary>The law of a missing cell under each likely component. There are none if the cell cannot be predicted.</summary>
    public (double Posterior, CellLaw Law)[] LawsOf(int column) =>
    [
        .. from k in Enumerable.Range(0, _laws.Length)
           let law = _laws[k] is not { } laws ? null : _model.Encoder is null ? laws[column] : _model.Encoder.Decode(column, laws)
           where law is not null
           select (Posteriors[k], law),
    ];

    /// <summary>The row with its missing cells drawn jointly.</summary>
    public double[] Draw(Random random)
    {
        int component = OnlineEm.Draw.Index(Posteriors, random.NextDouble());
        double[] drawn = [.. _row];
        if (_laws[component] is not { } laws || _model.Only<IConditional>()?.TryDraw(component, drawn, random) == true)
        {
            return drawn;
        }

        // Matheron's rule: draw a whole row, and shift its cells by what the given cells say beyond the drawn ones.
        double[] cells = new double[_encoded.Length];
        Array.ForEach(_model.Blocks, one => one.Block.Sample(component, random, cells.AsSpan(one.Columns)));
        CellLaw?[] own = LawsOf(component, [.. cells.Select((cell, j) => double.IsNaN(_encoded[j]) ? double.NaN : cell)]);
        for (int j = 0; j < cells.Length; j++)
        {
            cells[j] = laws[j]?.Levels is [_, ..] levels
                ? levels[OnlineEm.Draw.Index([.. levels.Select(one => one.Probability)], random.NextDouble())].Value
                : cells[j] + (laws[j]?.Mean - own[j]?.Mean is double shift && double.IsFinite(shift) ? shift : 0);
        }

        _model.Encoder?.Decode([.. cells.Zip(_encoded, (cell, given) => double.IsNaN(given) ? cell : given)], drawn);
        double Cell(int j) => _model.Encoder is null ? cells[j] : _model.Encoder.Decode(j, laws)?.Nearest(drawn[j]) ?? drawn[j];
        return [.. _row.Select((given, j) => double.IsNaN(given) ? Cell(j) : given)];
    }

    private CellLaw?[] LawsOf(int component, double[] encoded)
    {
        var laws = new CellLaw?[encoded.Length];
        foreach ((IConditional block, PlacedBlock place) in _model.Each<IConditional>())
        {
            block.Condition(component, encoded.AsSpan(place.Columns), laws.AsSpan(place.Columns));
        }

        return laws;
    }
}
