using System.Globalization;
using System.Reflection;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace OnlineEm.Testing;

/// <summary>An exported model in ONNX Runtime, which scores all the rows of a view as one batch.</summary>
internal sealed class OnnxFile : IDisposable
{
    private const string Suffix = ".output";

    private readonly InferenceSession _session;

    public OnnxFile(byte[] bytes)
    {
        using var options = new SessionOptions { IntraOpNumThreads = 1 };
        _session = new InferenceSession(bytes, options);
    }

    public string[] Inputs => [.. _session.InputNames];

    /// <summary>The columns that it gives.</summary>
    public string[] Outputs =>
    [
        .. from name in _session.OutputNames where name.EndsWith(Suffix, StringComparison.Ordinal) select name[..^Suffix.Length],
    ];

    public void Dispose() => _session.Dispose();

    /// <summary>Each output's cells, row after row.</summary>
    public Dictionary<string, Array> Run(IDataView data)
    {
        using var results = _session.Run([.. Inputs.Select(name => (NamedOnnxValue)Call(nameof(Feed), data, name))]);
        return Outputs.ToDictionary(name => name, name => (Array)Enumerable.ToArray((dynamic)results.Single(
            result => result.Name == name + Suffix).Value));
    }

    /// <summary>Checks every output's type and cells against <c>Transform</c>. Labels and NaNs must match exactly.</summary>
    public void AssertEquals(ITransformer model, IDataView data, double tolerance)
    {
        IDataView scored = model.Transform(data);
        Assert.NotEmpty(Outputs);
        foreach ((string name, Array actual) in Run(data))
        {
            var expected = (Array)Call(nameof(Cells), scored, name);
            Assert.Equal((name, expected.GetType(), expected.Length), (name, actual.GetType(), actual.Length));
            for (int i = 0, width = WidthOf(scored, name); i < expected.Length; i++)
            {
                (object ours, object theirs) = (expected.GetValue(i), actual.GetValue(i));
                if (!ours.Equals(theirs) && !(ours is float or double && Difference(ours, theirs) <= tolerance))
                {
                    Assert.Fail($"{name}[{i % width}] of row {i / width} is {ours}, but {theirs} in ONNX.");
                }
            }
        }
    }

    // Relative for large numbers, and absolute for small ones.
    private static double Difference(object ours, object theirs)
    {
        double expected = Convert.ToDouble(ours, CultureInfo.InvariantCulture);
        return Math.Abs(Convert.ToDouble(theirs, CultureInfo.InvariantCulture) - expected) / Math.Max(1, Math.Abs(expected));
    }

    private static int WidthOf(IDataView data, string name) => (data.Schema[name].Type as VectorDataViewType)?.Size ?? 1;

    private static object Call(string method, IDataView data, string name)
    {
        DataViewType item = (data.Schema[name].Type as VectorDataViewType)?.ItemType ?? data.Schema[name].Type;
        return typeof(OnnxFile).GetMethod(method, BindingFlags.Static | BindingFlags.NonPublic)
            .MakeGenericMethod(item is TextDataViewType ? typeof(string) : item.RawType).Invoke(null, [data, name]);
    }

    private static T[] Cells<T>(IDataView data, string name) =>
        data.Schema[name].Type is VectorDataViewType
            ? [.. data.GetColumn<T[]>(name).SelectMany(row => row)]
            : [.. data.GetColumn<T>(name)];

    private static NamedOnnxValue Feed<T>(IDataView data, string name)
    {
        (T[] cells, int width) = (Cells<T>(data, name), WidthOf(data, name));
        return NamedOnnxValue.CreateFromTensor(name, new DenseTensor<T>(cells, [cells.Length / width, width]));
    }
}
