using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Independent;

/// <summary>Components whose columns are independent, each with its own parameters of one distribution.</summary>
/// <remarks>
/// The features are each column's sufficient statistics, then a missing-cell indicator per column. A missing cell's statistics
/// are zero and its indicator cancels the column's term in the log-normaliser, which marginalises it out.
/// </remarks>
internal sealed class IndependentBlock : LinearBlock, IEmbedding, IPointMasses, IReopenable, IConditional
{
    private readonly ColumnDistribution _distribution;
    private readonly int _perColumn;

    public IndependentBlock(ColumnDistribution distribution, ColumnScales scales, int count)
        : base(scales, count, scales.Width * distribution.ParameterCount, scales.Width * (distribution.ParameterCount + 1))
    {
        (_distribution, _perColumn) = (distribution, distribution.ParameterCount);
        Array.Fill(Parameters, 1);
    }

    public override (int Own, int Shared) FreeParameters => (Width * _perColumn, 0);

    public override double MinimumObservations => _perColumn;

    public override (double Density, double MStep) Cost => (4.0 * CompleteFeatures, 4000.0 * Count * Width * (_perColumn - 0.9));

    protected override int CompleteFeatures => Width * _perColumn;

    /// <summary>Builds components from one array per parameter, each of them [clusters][dimension] and positive.</summary>
    public static MixtureState FromKnown(
        MixtureFamily family, IReadOnlyList<double> weights, params (IReadOnlyList<double[]> Values, string Name)[] parameters)
    {
        static bool IsPositive(double value) => value > 0 && double.IsFinite(value);
        int[] widths = Array.ConvertAll(parameters, one =>
            KnownParameters.CheckVectors(weights, one.Values, one.Name, IsPositive, "positive"));
        Guard.Length(widths[^1], widths[0], $"each is as long as in '{parameters[0].Name}'", parameters[^1].Name);
        ColumnScales scales = ColumnScales.About([.. Enumerable.Repeat(0.5, widths[0])]);
        Array.Fill(scales.Grains, 1e-12);
        return KnownParameters.Create(family, scales, weights,
            from k in Enumerable.Range(0, weights.Count)
            from j in Enumerable.Range(0, widths[0])
            from parameter in parameters
            select parameter.Values[k][j]);
    }

    /// <summary>One parameter of a component, for each column.</summary>
    public double[] Parameter(int component, int parameter) =>
        [.. Enumerable.Range(0, Width).Select(j => Of(component, j)[parameter])];

    public Points Embed(RowRange rows, StartKind kind, Random random)
    {
        double Stabilize(double value, int j) =>
            _distribution.Stabilize(ColumnDistribution.Inside(value, _distribution.OpenEnds, Scales.Grains[j]));

        // The transform helps with clusters of unequal variance but can hide others, so only some starts use it.
        return kind == StartKind.UntrimmedKMeans
            ? Points.From(rows, Scales, standardize: true)
            : Points.From(rows, Stabilize, standardize: true, random);
    }

    // A constant column has begun to vary. If the constant lay on a boundary, its statistics are recomputed with the new grain.
    public void Reopen(int column, bool wasEmpty, BlockStatistics history)
    {
        double constant = Scales.Centres[column],
            read = ColumnDistribution.Inside(constant, _distribution.OpenEnds, Scales.Grains[column]);
        for (int k = 0; k < Count && !wasEmpty && read != constant; k++)
        {
            Span<double> own = history[k].Slice(column * _perColumn, _perColumn);
            _distribution.GetStatistics(read, own);
            TensorPrimitives.Multiply(own, 1 - history[k][CompleteFeatures + column], own);
        }
    }

    public bool IsPointMass(int component) =>
        Enumerable.Range(0, Width).All(j => _distribution.IsAtBound(Of(component, j), Scales.Grains[j]));

    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Width; j++)
        {
            row[j] = _distribution.Sample(Of(component, j), random);
        }
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        for (int j = 0; j < Width; j++)
        {
            laws[j] = double.IsNaN(row[j]) ? _distribution.LawOf(Of(component, j).ToArray()) : null;
        }
    }

    protected override double ComputeFeatures(ReadOnlySpan<double> row, Span<double> values)
    {
        values.Clear();
        double logBase = 0;
        for (int j = 0; j < Width; j++)
        {
            if (double.IsNaN(row[j]))
            {
                values[CompleteFeatures + j] = 1;
                continue;
            }

            double value = ColumnDistribution.Inside(row[j], _distribution.OpenEnds, Scales.Grains[j]);
            logBase += _distribution.GetStatistics(value, values.Slice(j * _perColumn, _perColumn));
        }

        return logBase;
    }

    protected override Formula ComputeFeatures(Formula cells)
    {
        Condition isMissing = cells.IsNaN();
        Formula values = ColumnDistribution.Inside(cells, _distribution.OpenEnds, Scales.Grains);
        Formula[] statistics = _distribution.GetStatistics(values);
        Formula byStatistic = Formula.Join(_perColumn, s => isMissing.Then(0, statistics[s]));
        IEnumerable<int> byColumn =
            from j in Enumerable.Range(0, Width) from s in Enumerable.Range(0, _perColumn) select (s * Width) + j;
        return Formula.Join(byStatistic.Columns(byColumn), isMissing.Indicator());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ComputeFeatures(Tile tile, Columns<double> values, Span<double> logBases)
    {
        (double, double) ends = _distribution.OpenEnds;
        Columns<double> cells = tile.Cells;
        Span<int> positions = stackalloc int[Tile.MaximumRows];
        for (int j = 0; j < Width; j++)
        {
            Span<double> column = cells[j];
            double grain = Scales.Grains[j];
            foreach (ref double cell in column)
            {
                cell = ColumnDistribution.Inside(cell, ends, grain);
            }

            ReadOnlySpan<int> gaps = positions[..GapKernel<double>.Native.ListNaNs(column, positions)];
            Columns<double> own = values.Slice(j * _perColumn, _perColumn);
            if (gaps.IsEmpty)
            {
                _distribution.GetStatistics(column, own, logBases);
                continue;
            }

            if (!tile.HasMissingCells)
            {
                tile.HasMissingCells = true;
                values.Slice(CompleteFeatures, Width).Values.Clear();
            }

            GetStatistics(column, gaps, own, values[CompleteFeatures + j], logBases);
        }
    }

    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        Span<double> means = stackalloc double[_perColumn];
        for (int j = 0; j < Width; j++)
        {
            // A column that the component has never seen keeps its parameters.
            double observed = 1 - statistics[CompleteFeatures + j];
            if (observed > 1e-9)
            {
                TensorPrimitives.Divide(statistics.Slice(j * _perColumn, _perColumn), observed, means);
                _distribution.Maximize(means, Scales.Grains[j], parameters.Slice(j * _perColumn, _perColumn));
            }
        }
    }

    public override bool Prepare(int component)
    {
        Span<double> coefficients = Coefficients(component);
        bool collapsed = false;
        LogNormalizers[component] = 0;
        for (int j = 0; j < Width; j++)
        {
            Span<double> natural = coefficients.Slice(j * _perColumn, _perColumn);
            double logNormalizer = _distribution.GetNaturalParameters(Of(component, j), natural);
            LogNormalizers[component] += coefficients[CompleteFeatures + j] = logNormalizer;
            collapsed |= !Scales.IsConstant(j) && _distribution.IsAtBound(Of(component, j), Scales.Grains[j]);
        }

        return collapsed;
    }

    private Span<double> Of(int component, int column) => ParametersOf(component).Slice(column * _perColumn, _perColumn);

    // One of the column's own values, which is sure to be in the support, stands in for the gaps. Its terms are then taken out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GetStatistics(
        Span<double> column, ReadOnlySpan<int> gaps, Columns<double> statistics, Span<double> indicators, Span<double> logBases)
    {
        int present = 0;
        while (present < gaps.Length && gaps[present] == present)
        {
            present++;
        }

        if (present < column.Length)
        {
            // Until the indicators are set, their places keep the gaps' log h.
            foreach (int i in gaps)
            {
                (column[i], indicators[i]) = (column[present], logBases[i]);
            }

            _distribution.GetStatistics(column, statistics, logBases);
        }

        foreach (int i in gaps)
        {
            (column[i], logBases[i], indicators[i]) = (double.NaN, present < column.Length ? indicators[i] : logBases[i], 1);
            for (int s = 0; s < _perColumn; s++)
            {
                statistics.Values[(s * statistics.Stride) + i] = 0;
            }
        }
    }
}
