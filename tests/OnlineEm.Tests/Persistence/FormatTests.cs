using System.Buffers.Binary;
using System.IO.Hashing;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Persistence;

public class FormatTests
{
    private static readonly byte[] Saved = new GaussianFamily()
        .Fit(Generate.Blobs(1, 100, 2, 2), 2, new() { NumberOfClusters = 2, Seed = 0 })
        .ToBytes();

    // The last size is the upper half of the double 1e7, for the sizes that are saved as doubles.
    public static TheoryData<string, int> Forgeries =>
        Cross.Of(["gaussian", "categorical", "product"], [int.MaxValue / 16, 1_000_000, 0, -1, 0x416312D0]);

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void A_loaded_model_is_the_saved_one(CovarianceShape shape)
    {
        double[] rows = Table.Iris.Rows.MapRows(4, row => [.. row, 1, row[0] + row[1]]);
        GaussianMixture model = new GaussianFamily(shape) { VarianceFloor = 1e-8 }.Fit(rows, 6, new() { Seed = 0 });
        var loaded = (GaussianMixture)model.Reloaded();
        Assert.Equal(rows.Chunk(6).Select(row => model.LogDensity(row)), rows.Chunk(6).Select(row => loaded.LogDensity(row)));
        Assert.Equal(model.ToBytes(), loaded.ToBytes());
        Assert.Equal((model.Report.Bic, shape), (loaded.Report.Bic, loaded.Covariance));
    }

    [Fact]
    public void Every_truncation_and_every_altered_byte_is_refused()
    {
        for (int i = 0; i < Saved.Length; i++)
        {
            byte[] altered = [.. Saved];
            altered[i] ^= 0x41;
            Refusal(Saved[..i]);
            Refusal(altered);
        }
    }

    [Fact]
    public void A_newer_format_asks_for_a_newer_package()
    {
        byte[] newer = [.. Saved];
        newer[8] = 99;
        Assert.Contains("version 99", Refusal(newer));
    }

    [Theory]
    [MemberData(nameof(Forgeries))]
    public void A_false_size_with_a_true_checksum_allocates_little(string name, int size)
    {
        FamilyCase family = FamilyCase.All[name];
        byte[] saved = family
            .Fit(family.Truth.Sample(100, new Random(1)), family.Truth.Dimension, new() { NumberOfClusters = 2, Seed = 0 })
            .ToBytes();
        for (int i = 20; i < saved.Length - 12; i++)
        {
            byte[] forged = [.. saved];
            BinaryPrimitives.WriteInt32LittleEndian(forged.AsSpan(i), size);
            BinaryPrimitives.WriteUInt64LittleEndian(forged.AsSpan(^8), XxHash64.HashToUInt64(forged.AsSpan(20..^8)));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception error = Record.Exception(() => Mixture.Load(new MemoryStream(forged)));
            Assert.True(error is null or InvalidDataException, error?.ToString());
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        }
    }

    private static string Refusal(byte[] bytes) =>
        Assert.Throws<InvalidDataException>(() => Mixture.Load(new MemoryStream(bytes))).Message;
}
