using OnlineEm.Cli.Tables;
using Parquet;
using Parquet.Serialization;

namespace OnlineEm.Cli.Tests;

public sealed class ParquetTests : TableTestBase
{
    private static readonly Visit[] Visits =
    [
        .. Enumerable
            .Range(0, 2500)
            .Select(i => new Visit
            {
                Note = i % 2 == 0 ? "# a\t\"b\"\nc" : null,
                Mass = i % 7 == 3 ? null : Math.Sin(i + 1),
                Price = 1.25m * (i % 40),
                Count = i % 11,
                Member = i % 3 == 0,
                Seen = new DateTime(2024, 1, 31).AddDays(i),
                Tags = [1, 2],
            }),
    ];

    [Theory]
    [InlineData(700)]
    [InlineData(10_000)]
    public async Task Every_row_group_is_read_to_the_last_bit(int groupRows)
    {
        using TableFile table = Open(await Write(groupRows));
        Assert.Equal(["Note", "Mass", "Price", "Count", "Member", "Seen"], table.Columns.Select(column => column.Name));
        Assert.Equal([ColumnKind.Booleans, ColumnKind.Dates], table.Columns[^2..].Select(column => column.Kind));
        Assert.Equal(Visits[0].Note, table.FirstRows.First().Fields[0]);
        double[][] expected = [.. Visits.Select(visit => new[] { visit.Mass ?? double.NaN, (double)visit.Price, visit.Count })];
        Assert.Equal(expected, Read(table));
        Assert.Equal(expected, Read(table));
        Assert.Equal(2500, table.Reader.Rows);
        Assert.StartsWith("Left out Tags: lists", Assert.Single(table.Notes()));
    }

    [Fact]
    public async Task What_is_damaged_or_beyond_a_limit_is_refused()
    {
        byte[] file = await Write(10_000);
        string Refusal(byte[] bytes) => Assert.Throws<InputException>(() => Open(bytes)).Message;
        Assert.Contains("cut short", Refusal(file[..^100]));
        Assert.Contains("footer beyond the limit", Refusal([.. file[..^8], 0, 0, 0, 0x70, .. file[^4..]]));

        // Thrift writes an int64 field as 0x16 and a zigzag varint. Each count of 2,500 rows becomes one of 2^34.
        int start = file.Length - 8 - BitConverter.ToInt32(file, file.Length - 8);
        byte[] footer = Convert.FromHexString(Convert.ToHexString(file[start..^8]).Replace("168827", "16808080808001"));
        Assert.Contains(
            "beyond the limit of 2 GiB",
            Refusal([.. file[..start], .. footer, .. BitConverter.GetBytes(footer.Length), .. file[^4..]])
        );
    }

    [Fact]
    public void A_header_that_begins_like_Parquet_is_text()
    {
        using TableFile table = Open(["PAR1,PAR2", "1.5,2"]);
        Assert.Equal([1.5, 2], Read(table)[0]);
    }

    private static async Task<byte[]> Write(int groupRows)
    {
        using var bytes = new MemoryStream();
        await ParquetSerializer.SerializeAsync(Visits, bytes, new ParquetOptions { RowGroupSize = groupRows });
        return bytes.ToArray();
    }

    private sealed class Visit
    {
        public string Note { get; set; }

        public double? Mass { get; set; }

        public decimal Price { get; set; }

        public int Count { get; set; }

        public bool Member { get; set; }

        public DateTime Seen { get; set; }

        public List<int> Tags { get; set; }
    }
}
