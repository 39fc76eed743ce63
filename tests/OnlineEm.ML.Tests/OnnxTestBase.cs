namespace OnlineEm.ML.Tests;

public abstract class OnnxTestBase : PipelineTestBase
{
    /// <summary>On the same cells, the outputs differ only in their rounding to singles.</summary>
    protected const double Rounding = 1e-6;

    /// <summary>ML.NET's own steps work in singles, so they hand the mixture slightly different cells.</summary>
    protected const double AfterSingles = 1e-4;

    /// <summary>One column, Features, of doubles.</summary>
    protected IDataView Rows(IEnumerable<double> cells, int width)
    {
        var schema = SchemaDefinition.Create(typeof(Cell<double[]>));
        schema["Features"].ColumnType = new VectorDataViewType(NumberDataViewType.Double, width);
        return Ml.Data.LoadFromEnumerable([.. cells.Chunk(width).Select(row => new Cell<double[]> { Features = row })], schema);
    }

    /// <summary>The row again for each value and each column, with that value in that column. Then a row of each value.</summary>
    protected static double[] Spoiled(double[] row, params double[] values) =>
    [
        .. from value in values from column in Enumerable.Range(0, row.Length)
           from cell in row.Select((own, j) => j == column ? value : own) select cell,
        .. values.SelectMany(value => row.Select(_ => value)),
    ];

    private protected OnnxFile Export(ITransformer model, IDataView data)
    {
        using var file = new MemoryStream();
        Ml.Model.ConvertToOnnx(model, data, file);
        return new OnnxFile(file.ToArray());
    }

    protected void AssertAgrees(ITransformer model, IDataView data, double tolerance = Rounding)
    {
        using OnnxFile file = Export(model, data);
        file.AssertEquals(model, data, tolerance);
    }

    protected void AssertAgrees(Mixture mixture, IEnumerable<double> cells) =>
        AssertAgrees(Ml.Clustering.CreateMixtureTransformer(mixture), Rows(cells, mixture.Dimension));

    protected void AssertRefused(ITransformer model, IDataView data, string words)
    {
        using var file = new MemoryStream();
        Assert.Contains(words, Assert.Throws<NotSupportedException>(() => Ml.Model.ConvertToOnnx(model, data, file)).Message);
        Assert.Throws<NotSupportedException>(() => Ml.Model.ConvertToOnnx(model, data, file, data.Schema[0].Name));
        Assert.Equal(0, file.Length);
    }
}
