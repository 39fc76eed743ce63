using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>Reads the features and then the label as one dense row, which is how the regression family takes them.</summary>
internal sealed class LabelledReader(CellReader features, CellReader label) : CellReader
{
    private double[] _cells = [];

    public override Row Read()
    {
        Row row = features.Read();
        _cells = _cells.Length == row.Width + 1 ? _cells : new double[row.Width + 1];
        row.CopyTo(_cells);
        _cells[^1] = label.Read().Values[0];
        return new Row(_cells);
    }
}
