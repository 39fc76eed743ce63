using System.Text.Json;
using Microsoft.ML;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Rows;
using OnlineEm.AspNetCore.Scoring;
using OnlineEm.Persistence;

namespace OnlineEm.AspNetCore.Learning;

/// <summary>A learner whose checkpoint, beside the zip, is the record of what has been learned. One thread uses it.</summary>
/// <remarks>
/// The new zip is staged, then the checkpoint is written, and then the zip is published. The checkpoint names both the zip that
/// it follows and the staged one. So wherever a crash falls, the next start knows the zip for its own. Any other zip was put
/// there by an operator, and learning starts over from it.
/// </remarks>
internal sealed class DurableLearner
{
    private const int IdsRemembered = 1000;

    // A row this far beyond the model, some 1,400 standard deviations, would wreck a cluster for hundreds of half-lives.
    private const float LowestLogDensity = -1e6f;

    private readonly ModelStore _store;
    private readonly UpdateOptions _options;
    private MixtureLearner _learner;
    private ServedModel _base;
    private Ledger _ledger;

    public DurableLearner(ModelStore store, double? halfLife)
    {
        (_store, _options, _base) = (store, new UpdateOptions { HalfLife = halfLife }, store.Current);
        MixtureLearner? saved = File.Exists(CheckpointPath) ? Resume() : null;
        Ledger? ledger = saved?.Bookmark is { } bookmark ? JsonSerializer.Deserialize<Ledger>(bookmark) : null;
        if (saved is null || ledger is null || !IsOwn(ledger))
        {
            (_learner, _ledger) = StartOver();
            return;
        }

        (_learner, _ledger) = saved.HalfLife == halfLife
            ? (saved, ledger)
            : (new MixtureLearner(saved.Snapshot(), _options),
                ledger with { EarlierRows = ledger.EarlierRows + saved.RowsLearned });
        if (_base.Version != ledger.Versions[^1])
        {
            _ = TryCommit();
        }
    }

    /// <summary>The version that holds all that has been committed.</summary>
    public string Version => _base.Version;

    public long RowsLearned => _ledger.EarlierRows + _learner.RowsLearned;

    private string FurtherColumns => string.Concat(new[] { _base.Step.Names.Weight, _base.Step.Names.Label }.OfType<string>()
        .Select(column => $" To be learned, a row needs the column '{column}' too."));

    private string CheckpointPath => SymbolicLinks.Resolve(_store.File.Location + ".checkpoint");

    /// <summary>Starts over if the live model is not the one that this learner last published.</summary>
    public void FollowStore()
    {
        _store.Reload();
        if (_store.ReloadError is not null)
        {
            // It may be an operator's new zip, half written.
            throw new RefusalException(503, "Learning waits until the zip on disk can be served. Send the rows again shortly.");
        }

        if (_store.Current.Version != _base.Version)
        {
            _base = _store.Current;
            (_learner, _ledger) = StartOver();
        }
    }

    /// <summary>Learns all the rows or none. They are not durable until <see cref="TryCommit"/>.</summary>
    /// <returns>False if a request with this id was learned before.</returns>
    public bool Learn(JsonElement[] rows, string? id)
    {
        if (id is not null && _ledger.Ids.Contains(id))
        {
            return false;
        }

        RequireNear(rows);
        var data = new JsonView(_base.Inputs, rows);
        RequireLearnable(data);
        _learner.Learn(data, _base.Pipeline);
        _ledger = id is null ? _ledger : _ledger with { Ids = [.. _ledger.Ids.TakeLast(IdsRemembered - 1), id] };
        return true;
    }

    /// <summary>Makes all that was learned durable, and then publishes it.</summary>
    /// <returns>False if an operator has replaced the zip meanwhile.</returns>
    public bool TryCommit()
    {
        byte[] zip = SuccessorZip.Of(_base, _learner.Snapshot());
        _ledger = _ledger with { Versions = [_base.Version, ServedModel.VersionOf(zip)], IsStagedFirst = true };
        ServedModel? published =
            _store.Publish(_base, zip, whenStaged: () =>
                _learner.SaveCheckpoint(CheckpointPath, JsonSerializer.Serialize(_ledger)));
        _base = published ?? _base;
        return published is not null;
    }

    private MixtureLearner Resume()
    {
        try
        {
            return MixtureLearner.Resume(CheckpointPath);
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException(
                $"The checkpoint '{CheckpointPath}' cannot be opened. Restore it, or delete it to learn on from the zip.", error);
        }
    }

    // With no new zip staged beside it, the older one is there because an operator put it back.
    private bool IsOwn(Ledger ledger) => _base.Version == ledger.Versions[^1]
        || (_base.Version == ledger.Versions[0]
            && (!ledger.IsStagedFirst || _store.File.IsStaged(_base.Version, ledger.Versions[^1])));

    private void RequireNear(JsonElement[] rows)
    {
        var logDensities = new List<float>();
        _base.Score(rows, row => logDensities.Add(row.LogDensity));
        if (logDensities.FindIndex(one => one < LowestLogDensity) is >= 0 and int wild)
        {
            throw new RefusalException(
                422, $"Row {wild} lies so far from the model that learning it would ruin a cluster. Correct it or leave it out.");
        }
    }

    // A learner keeps the rows before one that it refuses, and passes over some without a word. So a spare one goes first.
    private void RequireLearnable(JsonView data)
    {
        var trial = new MixtureLearner(_base.Mixture);
        try
        {
            trial.Learn(data, _base.Pipeline);
        }
        catch (ArgumentOutOfRangeException error)
        {
            // A model may need more than its features in order to learn, such as a weight column.
            throw new RefusalException(422, $"This model cannot learn from features alone. {error.Message}");
        }
        catch (ArgumentException error)
        {
            throw new RefusalException(422, $"No row was learned. {error.Message}{FurtherColumns}");
        }

        if (trial.RowsSkipped > 0)
        {
            throw new RefusalException(
                422,
                $"No row was learned, since the model would pass over {trial.RowsSkipped} of them for a weight of 0 or for "
                    + $"missing values. Leave those out.{FurtherColumns}"
            );
        }
    }

    private (MixtureLearner, Ledger) StartOver()
    {
        if (File.Exists(CheckpointPath))
        {
            BusyFile.Replace(CheckpointPath, CheckpointPath + ".replaced");
        }

        return (new MixtureLearner(_base.Mixture, _options), new Ledger([_base.Version], [], 0));
    }

    /// <summary>What the checkpoint's bookmark holds.</summary>
    /// <param name="Versions">The zips that come from this learner, the newest last.</param>
    /// <param name="Ids">The ids of the last requests.</param>
    /// <param name="EarlierRows">The rows learned before the half-life was last changed.</param>
    /// <param name="IsStagedFirst">
    /// Whether the new zip was staged before the checkpoint. The first release did not do that.
    /// </param>
    private sealed record Ledger(string[] Versions, string[] Ids, long EarlierRows, bool IsStagedFirst = false);
}
