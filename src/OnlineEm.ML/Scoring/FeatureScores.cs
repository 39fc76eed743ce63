using System.Numerics;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Reading;
using OnlineEm.Rows;

namespace OnlineEm.ML.Scoring;

/// <summary>The outputs that come from a row's features alone, whatever else the row holds.</summary>
internal sealed class FeatureScores(Mixture mixture, DataViewRow input, CellReader features, int width)
{
    private readonly double[] _cells = new double[width];

    /// <summary>The mean response of a mixture of regressions.</summary>
    public void GetResponse(ref float response) =>
        response = RowScores.ToFinite(((RegressionMixture)mixture).PredictResponse(Read()));

    /// <summary>The response under each of the regressions.</summary>
    public void GetResponses(ref VBuffer<float> responses)
    {
        ReadOnlySpan<double> cells = Read();
        VBufferEditor<float> editor = VBufferEditor.Create(ref responses, mixture.NumberOfClusters);
        for (int k = 0; k < editor.Values.Length; k++)
        {
            editor.Values[k] = RowScores.ToFinite(((RegressionMixture)mixture).PredictResponse(cells, k));
        }

        responses = editor.Commit();
    }

    public void GetImputed<T>(ref VBuffer<T> imputed)
        where T : INumberBase<T>
    {
        ((GaussianMixture)mixture).Impute(Read(), _cells);
        Write(ref imputed);
    }

    public void GetDeviations(ref VBuffer<float> deviations)
    {
        ((GaussianMixture)mixture).GetDeviations(Read(), _cells);
        foreach (ref double deviation in _cells.AsSpan())
        {
            deviation = RowScores.ToFinite(deviation);
        }

        Write(ref deviations);
    }

    private void Write<T>(ref VBuffer<T> column)
        where T : INumberBase<T>
    {
        VBufferEditor<T> editor = VBufferEditor.Create(ref column, width);
        for (int j = 0; j < width; j++)
        {
            editor.Values[j] = T.CreateTruncating(_cells[j]);
        }

        column = editor.Commit();
    }

    private double[] Read()
    {
        Row row = features.Read();
        RowScores.RequireWidth(row, width, input);
        row.CopyTo(_cells);
        return _cells;
    }
}
