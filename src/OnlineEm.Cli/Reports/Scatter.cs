using System.Xml.Linq;
using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Reports;

/// <summary>The pictures of the rows, coloured by cluster.</summary>
internal sealed class Scatter
{
    private const int MostColumns = 50;
    private const int MostOutlined = 64;
    private const int Bins = 40;
    private const double Jitter = 0.3;

    private readonly Mixture _mixture;
    private readonly bool _hasLabel;
    private readonly PlotColumn[] _columns;
    private readonly string[] _names;
    private readonly (Vector<double> Cells, int Cluster)[] _points;

    public Scatter(ModelFile model, Profile profile, Survey survey)
    {
        (_mixture, _hasLabel) = (model.Mixture, model.Names.Label is not null);
        _columns = PlotColumn.All(model, profile, survey, MostColumns);
        _names = [.. _columns.Select(column => column.Name)];
        SurveyRow[] rows = [.. survey.Sample.Where(row => !row.IsOutlier)];

        // A gap is drawn where the model expects it or, if the profile does not say, at the mean of the cluster's other points.
        var means = new Dictionary<(int Cluster, PlotColumn Column), double>();
        double Fill(int k, PlotColumn column) =>
            profile.IsByColumn ? profile.Centres[k][column.Column]
            : means.TryGetValue((k, column), out double mean) ? mean
            : means[(k, column)] = ObservedMean(rows.Where(row => row.Cluster == k), column) ?? ObservedMean(rows, column) ?? 0;

        // Rows with the same levels would hide one another, so each indicator is jittered.
        Random random = Draw.Generator(0);
        double Place(SurveyRow row, PlotColumn column) =>
            (row.Cells[column.Column] is var cell && double.IsNaN(cell) ? Fill(row.Cluster, column) : column.Value(cell))
            + (column.IsLevel && _columns.Length > 1 ? Jitter * (random.NextDouble() - 0.5) : 0);
        _points = [.. rows.Select(row => (Pick(column => Place(row, column)), row.Cluster))];
    }

    // With a mean and a covariance among its parameters, a cluster is taken to be normal.
    private bool IsNormal => Find("mean") is not null && Find("variances") is not null && Find("covariance") is not null;

    public IEnumerable<XElement> Figures()
    {
        if (_points.Length == 0 || _columns.Length == 0)
        {
            return [];
        }

        if (_columns.Length == 1)
        {
            return [Histogram()];
        }

        (Vector<double> mean, Matrix<double> total) = Moments(_points.Select(point => point.Cells));
        Matrix<double> within = _points
            .GroupBy(point => point.Cluster, point => point.Cells)
            .Select(group => Moments(group).Covariance * group.Count() / _points.Length)
            .Aggregate((sum, next) => sum + next);
        int[] numbers = [.. Enumerable.Range(0, _columns.Length).Where(j => !_columns[j].IsLevel)];
        Plane pair =
            _hasLabel
                ? Plane.Pair("The label, against the column closest to it", _names, MostCorrelated(total), _columns.Length - 1)
                : Plane.BestPair(_names, numbers.Length > 1 ? numbers : [.. Enumerable.Range(0, _columns.Length)], total, within);
        int sources = _columns.DistinctBy(column => column.Column).Count();
        return _columns.Length == 2 ? [Plot(pair)]
            : numbers.Length < 2 ? [Plot(Plane.Principal(mean, total, sources))]
            : [Plot(pair), Plot(Plane.Principal(mean, total, sources))];
    }

    private static int MostCorrelated(Matrix<double> total) =>
        Enumerable.Range(0, total.RowCount - 1).MaxBy(j => Math.Abs(total[j, total.RowCount - 1]) / Math.Sqrt(total[j, j]));

    private static (Vector<double> Mean, Matrix<double> Covariance) Moments(IEnumerable<Vector<double>> points)
    {
        Matrix<double> rows = Matrix<double>.Build.DenseOfRowVectors(points);
        Vector<double> mean = rows.ColumnSums() / rows.RowCount;
        rows.MapIndexedInplace((_, j, value) => value - mean[j], Zeros.Include);
        return (mean, rows.TransposeThisAndMultiply(rows) / rows.RowCount);
    }

    private static double? ObservedMean(IEnumerable<SurveyRow> rows, PlotColumn column) =>
        rows.Select(row => row.Cells[column.Column]).Where(double.IsFinite).Average(cell => (double?)column.Value(cell));

    private Parameter? Find(string name) => Array.Find(FamilyDescription.Of(_mixture.Family).Parameters, one => one.Name == name);

    private Vector<double> Pick(Func<PlotColumn, double> cell) => Vector<double>.Build.Dense([.. _columns.Select(cell)]);

    private (Vector<double> Mean, Matrix<double> Covariance) Shape(IGrouping<int, Vector<double>> cluster)
    {
        if (!IsNormal)
        {
            return Moments(cluster);
        }

        double[] mean = Find("mean")!.Get(_mixture, cluster.Key)![0],
            variances = Find("variances")!.Get(_mixture, cluster.Key)![0];
        double[][]? full = Find("covariance")!.Get(_mixture, cluster.Key);
        return (
            Pick(column => mean[column.Column]),
            Matrix<double>.Build.Dense(_columns.Length, _columns.Length, (i, j) =>
                full?[_columns[i].Column][_columns[j].Column] ?? (i == j ? variances[_columns[i].Column] : 0)
            )
        );
    }

    private XElement Plot(Plane plane)
    {
        (double X, double Y)[] dots = [.. _points.Select(point => plane.Project(point.Cells))];
        var outlines = (
            from cluster in _points
                .Where(point => point.Cluster < MostOutlined)
                .GroupBy(point => point.Cluster, point => point.Cells)
            let shape = Shape(cluster)
            select (
                Cluster: cluster.Key,
                Centre: plane.Project(shape.Mean),
                Corners: plane.Ellipse(shape.Mean, shape.Covariance).ToArray()
            )
        ).ToArray();
        (double X, double Y)[] all = [.. dots, .. outlines.SelectMany(outline => outline.Corners)];
        var chart = new Chart(
            new Axis(plane.Labels[0], all.Select(point => point.X)),
            new Axis(plane.Labels[1], all.Select(point => point.Y))
        );
        for (int i = 0; i < dots.Length; i++)
        {
            chart.Dot(dots[i], Html.Colour(_points[i].Cluster), dots.Length > 500 ? 2 : 2.8);
        }

        Array.ForEach(outlines, outline => chart.Line(outline.Corners, Html.Colour(outline.Cluster)));
        Array.ForEach(outlines, outline => chart.Label(outline.Centre, $"{outline.Cluster + 1}"));
        return chart.ToFigure(
            plane.Title,
            IsNormal
                ? "Each ellipse holds 95% of its cluster."
                : "Each ellipse spans 2.4 standard deviations of its cluster's points.",
            _columns.Where((_, j) => plane.Directions.Row(j).L1Norm() > 0).Any(column => column.IsLevel)
                ? " A level counts as 0 or 1, with a little jitter."
                : null
        );
    }

    private XElement Histogram()
    {
        double[] values = [.. _points.Select(point => point.Cells[0])];
        double low = values.Min(),
            width = (values.Max() - low) / Bins;
        (low, width) =
            values.All(double.IsInteger) || width == 0 ? (low - 0.5, Math.Max(1, Math.Ceiling(width))) : (low, width * 1.0001);
        IGrouping<double, int>[] bins =
        [
            .. _points.GroupBy(point => low + (width * Math.Floor((point.Cells[0] - low) / width)), point => point.Cluster),
        ];
        var chart = new Chart(
            new Axis(_names[0], [low, bins.Max(bin => bin.Key) + width]),
            new Axis("Rows", [0, bins.Max(bin => bin.Count())], isCount: true)
        );
        foreach (IGrouping<double, int> bin in bins)
        {
            int below = 0;
            foreach ((int cluster, int count) in bin.CountBy(cluster => cluster).OrderBy(count => count.Key))
            {
                chart.Bar(bin.Key, bin.Key + width, below, below += count, Html.Colour(cluster));
            }
        }

        return chart.ToFigure("The rows", "Each row has the colour of its most probable cluster.");
    }
}
