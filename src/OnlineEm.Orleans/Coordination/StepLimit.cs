using System.Buffers;
using OnlineEm.Model;
using OnlineEm.Orleans.Messages;
using Orleans.Configuration;
using Orleans.Serialization;

namespace OnlineEm.Orleans.Coordination;

/// <summary>Refuses a step that is too large. Orleans would drop its messages, and the job would only see lost calls.</summary>
internal sealed class StepLimit(Serializer serializer, SiloMessagingOptions messaging)
{
    // The coordinator holds all the answers to a step at once.
    private const long LargestStep = 2L << 30;

    // For the call's type name and scalar arguments.
    private const int CallBytes = 1024;

    private (long Sent, long Returned) _numbersChecked;

    /// <summary>Checks a step's request and reply, unless a step with as many numbers has passed.</summary>
    public void Check(ShardTask task, ModelData[] models, Statistics[] totals, int shards)
    {
        long sent = models.SelectMany(model => model.Arrays).Sum(array => (long)array.Length),
            returned = totals.Sum(one => (long)one.Masses.Length + one.Values.Length);
        if (sent <= _numbersChecked.Sent && returned <= _numbersChecked.Returned)
        {
            return;
        }

        long answerBytes = sizeof(double) * returned;
        if (answerBytes * shards > LargestStep)
        {
            throw new ArgumentException(
                $"A step's statistics take {answerBytes >> 10} KiB for each of {shards} shards, and the limit is "
                    + $"{LargestStep >> 30} GiB in all. Use fewer shards, fewer clusters, fewer columns or a diagonal covariance."
            );
        }

        long messageBytes = CallBytes + Math.Max(Measure(task) + Measure(models), Measure(FlatStatistics.Of(totals)));
        if (messageBytes > messaging.MaxMessageBodySize)
        {
            throw new ArgumentException(
                $"A step needs a message of {messageBytes >> 10} KiB, and the silo allows {messaging.MaxMessageBodySize >> 10} "
                    + "KiB. Use fewer clusters, fewer columns or a diagonal covariance, or raise "
                    + $"{nameof(SiloMessagingOptions)}.{nameof(SiloMessagingOptions.MaxMessageBodySize)} on every silo."
            );
        }

        _numbersChecked = (sent, returned);
    }

    private long Measure<T>(T value)
    {
        var counter = new ByteCounter();
        serializer.Serialize(value, counter);
        return counter.Count;
    }

    /// <summary>Counts the bytes written to it, and keeps none.</summary>
    private sealed class ByteCounter : IBufferWriter<byte>
    {
        private byte[] _scratch = new byte[1 << 14];

        public long Count { get; private set; }

        public void Advance(int count) => Count += count;

        public Memory<byte> GetMemory(int sizeHint = 0) => _scratch = sizeHint > _scratch.Length ? new byte[sizeHint] : _scratch;

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
