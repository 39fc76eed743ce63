using OnlineEm.Orleans.Coordination;
using OnlineEm.Orleans.Messages;
using Orleans.Storage;

namespace OnlineEm.Orleans.Tests;

public sealed class JournalTests
{
    private readonly Storage _storage = new();

    [Theory]
    [InlineData("format-1")]
    [InlineData("format-2")]
    public void A_saved_page_is_replayed_and_the_run_goes_on(string format)
    {
        _storage.Pages["onlineem-page-0"] = new PageStore.Page
        {
            Bytes = File.ReadAllBytes(Checkout.PathOf($"tests/Data/{format}/journal.page")),
        };
        Journal journal = Open();
        Assert.Equal([-12.5, 3, 1, 2], journal.Recall(7));
        Assert.Equal([double.NegativeInfinity, 0], journal.Recall(ulong.MaxValue));
        Assert.Null(journal.Recall(9));

        journal.Record(9, [4]);
        journal.Save(endsPass: true);
        Journal again = Open();
        Assert.Equal([-12.5, 3, 1, 2, double.NegativeInfinity, 0, 4], ((ulong[])[7, ulong.MaxValue, 9]).SelectMany(again.Recall));
    }

    // These bytes are in every request's hash. If they change, no step of an earlier release's journal is recognised.
    [Fact]
    public void A_family_and_its_columns_have_the_journal_key_of_the_first_release() =>
        Assert.Equal(
            "T25saW5lRW0BAAAAUgAAAAAAAAAIZ2F1c3NpYW4AAAAAu73X2d982z0AAAAACEZlYXR1cmVzAAAOUHJlZGljdGVkTGFiZWwFU2NvcmUKUG9zdGVy"
                + "aW9ycwpMb2dEZW5zaXR5AAAAMOF0FObSPTg=",
            Convert.ToBase64String(
                Reading.FromBytes(JobSettings.Of(TestRows.Trainer(new()), "job", ["a"]).Reading).ToJournalKey()
            )
        );

    [Fact]
    public void A_run_that_parts_from_the_journal_keeps_what_matched_and_writes_its_own_way_on()
    {
        Assert.Equal(0, Run(1, 2, 3, 4, 5, 6, 7));
        Assert.Equal(6, Run(1, 2, 3, 4, 5, 6, 7));
        Assert.Equal(4, Run(1, 2, 3, 4, 50, 6, 70, 80, 90));
        Assert.Equal(9, Run(1, 2, 3, 4, 50, 6, 70, 80, 90));
    }

    [Fact]
    public void A_long_journal_of_an_earlier_release_is_replayed_whole_and_is_not_lengthened()
    {
        byte[] page = File.ReadAllBytes(Checkout.PathOf("tests/Data/format-1/journal.page"));
        for (int i = 0; i < Journal.MostSteps; i++)
        {
            _storage.Pages[$"onlineem-page-{i}"] = new PageStore.Page { Bytes = page };
        }

        Journal journal = Open();
        for (int i = 0; i < Journal.MostSteps; i++)
        {
            Assert.Equal([-12.5, 3, 1, 2], journal.Recall(7));
            journal.Restart();
            Assert.NotNull(journal.Recall(ulong.MaxValue));
        }

        Assert.Null(journal.Recall(9));
        journal.Record(9, [4]);
        journal.Save(endsPass: true);
        Assert.Equal(Journal.MostSteps, _storage.Pages.Count);
    }

    [Fact]
    public void After_a_snapshot_the_steps_of_a_long_pass_take_the_place_of_earlier_ones()
    {
        // So large an answer is saved at once.
        double[] answer = new double[32_769];
        Journal journal = Open();
        foreach (ulong request in (ulong[])[1, 2, 3])
        {
            journal.Restart();
            Assert.Null(journal.Recall(request));
            journal.Record(request, answer);
            journal.Save(endsPass: false);
        }

        Assert.Equal(answer, Open().Recall(3));
        Assert.DoesNotContain("onlineem-page-1", _storage.Pages.Keys);
    }

    private Journal Open() => new(new PageStore(_storage, default));

    /// <summary>Takes passes of three steps, and counts the steps that the journal answered.</summary>
    private int Run(params ulong[] requests)
    {
        Journal journal = Open();
        int recalled = 0;
        foreach ((int step, ulong request) in requests.Index())
        {
            double[] saved = journal.Recall(request);
            recalled += saved is null ? 0 : 1;
            Assert.Equal([request], saved ?? journal.Record(request, [request]));
            if (step % 3 == 2)
            {
                journal.Save(endsPass: true);
            }
        }

        return recalled;
    }

    private sealed class Storage : IGrainStorage
    {
        public Dictionary<string, object> Pages { get; } = [];

        public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            Task.FromResult(grainState.State = (T)Pages.GetValueOrDefault(stateName));

        public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            Task.FromResult(Pages[stateName] = grainState.State);

        public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
            Task.FromResult(Pages.Remove(stateName));
    }
}
