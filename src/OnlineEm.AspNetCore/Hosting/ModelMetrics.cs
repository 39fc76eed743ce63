using System.Diagnostics;
using System.Diagnostics.Metrics;
using OnlineEm.AspNetCore.Scoring;
using Tag = System.Collections.Generic.KeyValuePair<string, object?>;

namespace OnlineEm.AspNetCore.Hosting;

/// <summary>One model's instruments, in the meter "OnlineEm". Every measurement is tagged with the model's name.</summary>
internal sealed class ModelMetrics
{
    private readonly Tag _model;
    private readonly Counter<long> _rows;
    private readonly Histogram<double> _duration;

    public ModelMetrics(string name, ModelStore store, IMeterFactory meters)
    {
        Meter meter = meters.Create("OnlineEm");
        _model = new("model", name);
        _rows = meter.CreateCounter<long>("onlineem.rows", "{row}", "The rows scored or learned.");
        _duration = meter.CreateHistogram<double>("onlineem.request.duration", "s", "The time to read and answer a request.");
        meter.CreateObservableGauge(
            "onlineem.model.info",
            () => new Measurement<int>(1, _model, new Tag("version", store.Live.Model.Version)),
            description: "Always 1, tagged with the version that is being served.");
        meter.CreateObservableGauge(
            "onlineem.log_density",
            () =>
                from one in Profiles(store.Live)
                where one.Profile.MeanLogDensity is not null
                select new Measurement<double>(one.Profile.MeanLogDensity!.Value, _model, one.Rows),
            description: "The mean log-density of the training rows, and of those scored lately.");
        meter.CreateObservableGauge(
            "onlineem.cluster.share",
            () => Profiles(store.Live).SelectMany(one => one.Profile.ClusterShares.Select((share, k) =>
                new Measurement<double>(share, _model, one.Rows, new Tag("cluster", k + 1)))),
            description: "Each cluster's share of the training rows, and of those scored lately.");
    }

    public void CountRows(string operation, int rows) => _rows.Add(rows, _model, new Tag("operation", operation));

    public void Time(string operation, int status, long started) => _duration.Record(
        Stopwatch.GetElapsedTime(started).TotalSeconds, _model, new Tag("operation", operation), new Tag("status", status));

    private static (Tag Rows, Profile Profile)[] Profiles(LiveModel live) =>
    [
        (new("rows", "training"), live.Model.Training),
        .. live.Recent.Profile is { } recent ? [(new("rows", "recent"), recent)] : Array.Empty<(Tag, Profile)>(),
    ];
}
