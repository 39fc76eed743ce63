using System.Numerics.Tensors;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.AspNetCore.Rows;
using OnlineEm.ML;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>Scores JSON rows one after another, as a prediction engine does for a class. One request uses it at a time.</summary>
internal sealed class ScoringEngine
{
    private readonly ResultLayout _results;
    private readonly JsonCursor _cursor;
    private readonly InputCheck[] _checks;
    private readonly (JsonEncodedText Key, Action<Utf8JsonWriter> Write)[] _further, _later;
    private readonly ValueGetter<VBuffer<float>>? _getPosteriors;
    private readonly ValueGetter<float>? _getLogDensity;
    private readonly ValueGetter<uint>? _getCluster;
    private readonly List<string> _unknown = [];

    // What a regression needs beyond its features in order to give posteriors.
    private readonly DataViewSchema.Column[] _labelInputs;

    private VBuffer<float> _posteriors;
    private float _logDensity;

    public ScoringEngine(Stages stages, RowLayout inputs, ResultLayout results)
    {
        MixtureTransformer[] mixtures = [.. stages.Steps.OfType<MixtureTransformer>()];
        (_results, _cursor) = (results, new JsonCursor(inputs));
        DataViewRow[] rows = stages.Open(_cursor, [.. results.All, .. mixtures.Select(step => InputCheck.ScoreOf(stages, step))]);
        ValueGetter<T>? Getter<T>(StageColumn? source) => source is var (stage, column) ? rows[stage].GetGetter<T>(column) : null;
        (JsonEncodedText, Action<Utf8JsonWriter>)[] Writers(ResultField[] fields) => Array.ConvertAll(fields, one =>
            (JsonEncodedText.Encode(one.Key), ColumnWriter.For(rows[one.Source.Stage], one.Source.Column)));

        _checks = Array.ConvertAll(mixtures, step => new InputCheck(stages, step, rows));
        (_further, _later) = (Writers(results.Further), Writers(results.Later));
        (_getPosteriors, _getLogDensity) = (Getter<VBuffer<float>>(results.Posteriors), Getter<float>(results.LogDensity));
        _getCluster = results.PredictedLabel?.Column.Type is KeyDataViewType ? Getter<uint>(results.PredictedLabel) : null;
        _labelInputs = results is { Prediction: { } prediction, LogDensity: { } joint }
            ? [.. stages.InputsOf(joint).ExceptBy(stages.InputsOf(prediction).Select(one => one.Index), one => one.Index)]
            : [];
    }

    /// <summary>The current row's log-density, or NaN for a regression's row that has no label.</summary>
    public float LogDensity => _logDensity;

    public ReadOnlySpan<float> Posteriors => _posteriors.GetValues();

    public void Load(JsonElement[] rows) => _cursor.Load(rows);

    /// <summary>Scores the next row, or refuses it.</summary>
    public bool MoveNext()
    {
        if (!_cursor.MoveNext())
        {
            return false;
        }

        foreach (InputCheck check in _checks)
        {
            check.Require(_cursor.Index);
        }

        _logDensity = float.NaN;
        if (_getLogDensity is not null && (_labelInputs is [] || Array.TrueForAll(_labelInputs, _cursor.Has)))
        {
            _getLogDensity(ref _logDensity);
            _getPosteriors!(ref _posteriors);
        }

        return true;
    }

    public void WriteResult(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        if (!float.IsNaN(_logDensity))
        {
            WriteMembership(json);
        }

        WriteFields(json, _further);
        _unknown.Clear();
        _checks[^1].FindUnknownLevels(_unknown);
        if (_unknown.Count > 0)
        {
            json.WriteStartArray("unknownLevels"u8);
            _unknown.ForEach(json.WriteStringValue);
            json.WriteEndArray();
        }

        if (_later is not [])
        {
            json.WriteStartObject("outputs"u8);
            WriteFields(json, _later);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private static void WriteFields(Utf8JsonWriter json, (JsonEncodedText Key, Action<Utf8JsonWriter> Write)[] fields)
    {
        foreach ((JsonEncodedText key, Action<Utf8JsonWriter> write) in fields)
        {
            json.WritePropertyName(key);
            write(json);
        }
    }

    private void WriteMembership(Utf8JsonWriter json)
    {
        uint cluster = _getCluster is null ? (uint)TensorPrimitives.IndexOfMax(Posteriors) + 1 : 0;
        _getCluster?.Invoke(ref cluster);
        json.WriteNumber("cluster"u8, cluster);
        if (_results.Classes[cluster - 1] is { } name)
        {
            json.WriteString("class"u8, name);
        }

        json.WriteStartArray("posteriors"u8);
        foreach (float posterior in Posteriors)
        {
            ColumnWriter.Write(json, posterior);
        }

        json.WriteEndArray();
        json.WriteNumber("logDensity"u8, _logDensity);
        if (_results.Threshold is double threshold)
        {
            json.WriteBoolean("isAnomaly"u8, -_logDensity > threshold);
        }
    }
}
