using System.CommandLine;
using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using OnlineEm.Cli.Commands;
using OnlineEm.Cli.Tables;
using OnlineEm.Cli.Workers;
using Parquet.Serialization;

namespace OnlineEm.Cli.Tests;

/// <summary>What workers do that needs no Redis.</summary>
public sealed class WorkerTests : ToolTestBase
{
    public WorkerTests() => Directory.CreateDirectory(PathOf("data"));

    [Fact]
    public async Task Local_workers_cluster_files_of_different_forms_as_the_tool_clusters_their_join()
    {
        var random = new Random(1);
        string[][] rows =
        [
            .. Generate.Groups(1, 150, 1, 1, 0, 9).Select((x, i) => new[]
            {
                $"{i + 1}",
                i % 40 == 7 ? "-999" : $"{x:F3}",
                random.Next(9) < (i < 150 ? 1 : 8) ? "pro" : "a, \"b\"",
                i % 3 == 0 ? "Yes" : "No",
            }),
        ];
        string Lines(Range range, Func<string[], string> line) => string.Concat(rows[range].Select(row => line(row) + "\n"));
        static string Csv(string[] row) => $"{row[0]},{row[1]},\"{row[2].Replace("\"", "\"\"")}\",{row[3]}";
        Save("joined.csv", "Id,X,Plan,Paid\n" + Lines(.., Csv));
        Save("data/a b.csv", "Id,X,Plan,Paid\n" + Lines(..100, Csv) + "# the end\n");
        using (var zipped = new StreamWriter(new GZipStream(File.Create(PathOf("data/é.tsv.gz")), CompressionLevel.Fastest)))
        {
            zipped.Write("Paid\tPlan\tX\tId\n");
            zipped.Write(Lines(100..200, row => $"{row[3].ToUpperInvariant()}\t{row[2]}\t{row[1]}\t{row[0]}"));
        }

        Member[] last =
        [
            .. rows[200..].Select(row =>
                new Member { Plan = row[2], X = double.Parse(row[1], null), Id = int.Parse(row[0], null), Paid = row[3] }),
        ];
        await ParquetSerializer.SerializeAsync(last, PathOf("data/ü.parquet"));

        Result local = Run("cluster", "joined.csv", "--missing", "-999", "-o", "local.zip");
        Result spread = Run("cluster", "data", "--local-workers", "2", "--missing", "-999", "-o", "spread.zip");

        Assert.StartsWith("2 clusters, on 3 columns.", local.Output);
        Assert.Equal(local.Output, spread.Output);
        Assert.Contains("Left out Id", spread.Errors);
        Assert.Contains("a b.csv: Passed over 1 line", spread.Errors);
        Assert.Equal(Run("score", "local.zip", "joined.csv").Output, Run("score", "spread.zip", "joined.csv").Output);
    }

    [Fact]
    public void Row_numbers_are_left_out_and_levels_may_look_like_numbers_in_one_file()
    {
        double[] cells = Generate.Groups(1, 60, 1, 1, 0, 9);
        string[] diets = ["1", "2", "3a", "3b"];
        string Lines(int first) => string.Concat(Enumerable.Range(first, 60).Select(i =>
            FormattableString.Invariant($"{1 + (i * 37 % 121)},{cells[i]:F3},{diets[(i / 60 * 2) + (i % 2)]}\n")));
        Save("joined.csv", ",x,diet\n" + Lines(0) + Lines(60));
        Save("data/a.csv", ",x,diet\n" + Lines(0));
        Save("data/b.csv", ",x,diet\n" + Lines(60));
        Save("data/earlier.zip", "PK");

        Result spread = Run("cluster", "data", "--local-workers", "1", "-k", "2", "--categories", "diet");

        Assert.StartsWith("2 clusters, on 2 columns.", spread.Output);
        Assert.Equal(Run("cluster", "joined.csv", "-k", "2", "--categories", "diet").Output, spread.Output);
    }

    [Fact]
    public void A_row_that_a_worker_refuses_is_named_by_its_file_and_column()
    {
        Save("data/a.csv", "m,n\n1,2\n3,5\n4,4\n");
        Save("data/b.csv", "n,m\n1,2\n3,-5\n4,4\n");

        Result result = Try("fit", "data/*.csv", "--local-workers", "1", "--family", "poisson", "-k", "1");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("error: b.csv, row 2 of the data, column 'm': it ", result.Errors);
    }

    [Theory]
    [InlineData("y,x\n1,a\n2,b\n3,a\n", "The column 'x' holds text in b.csv, but numbers in a.csv.")]
    [InlineData("y,x\n1,true\n2,false\n", "The column 'x' holds text in b.csv, but numbers in a.csv.")]
    [InlineData("y,z\n1,2\n3,5\n", "b.csv has no column 'x', unlike a.csv.")]
    [InlineData("y,x,z\n1,2,4\n3,5,9\n", "a.csv has no column 'z', unlike b.csv.")]
    [InlineData("y,x\n1,NA\n3,NA\n", null)]
    [InlineData("y;x\n1,5;2\n3;5\n", null)]
    public void Files_agree_on_columns_in_any_order_or_the_odd_one_is_named(string second, string problem)
    {
        Save("data/a.csv", "x,y\n1,2\n3,5\n");
        Save("data/b.csv", second);
        var folder = new DataFolder(PathOf("data"));
        FileOutline[] files = Array.ConvertAll(folder.List(), name =>
        {
            using TableFile table = folder.OpenTable(name, new());
            return FileOutline.Of(table, "");
        });

        Exception error = Record.Exception(() => ColumnAgreement.Require(files, files.SelectMany(file => file.Columns), []));

        Assert.Equal(problem, error?.Message[..(problem?.Length ?? 0)]);
        ColumnAgreement.Require(files, ["y"], []);
    }

    [Fact]
    public void A_worker_reads_nothing_outside_its_folder()
    {
        Directory.CreateDirectory(PathOf("data-private"));
        string secret = PathOf(Save("data-private/secret.csv", "x,y\n1,2\n3,5\n"));
        File.Copy(secret, PathOf("data/own.csv"));
        File.CreateSymbolicLink(PathOf("data/inside.csv"), "own.csv");
        File.CreateSymbolicLink(PathOf("data/absolute.csv"), secret);
        File.CreateSymbolicLink(PathOf("data/relative.csv"), "../data-private/secret.csv");
        Directory.CreateSymbolicLink(PathOf("data/door"), PathOf("data-private"));
        File.CreateSymbolicLink(PathOf("data/indirect.csv"), "door/secret.csv");
        var folder = new DataFolder(Directory.CreateSymbolicLink(PathOf("alias"), PathOf("data")).FullName);

        Assert.Equal(folder.Hash("own.csv"), folder.Hash("inside.csv"));
        File.Delete(PathOf("data/own.csv"));
        File.CreateSymbolicLink(PathOf("data/own.csv"), secret);
        foreach (string name in new[] { "absolute.csv", "relative.csv", "indirect.csv", "own.csv", "inside.csv" })
        {
            Assert.Contains("leads out", Assert.Throws<InputException>(() => folder.OpenTable(name, new())).Message);
        }

        foreach (string name in new[] { secret, "../data-private/secret.csv", "door/secret.csv", "door", "..", "-" })
        {
            Assert.Contains("is not in", Assert.Throws<InputException>(() => folder.OpenTable(name, new())).Message);
            Assert.Null(folder.OpenShard(DataFolder.ShardIdOf(name), ""));
        }
    }

    [Fact]
    public void Every_flag_of_a_files_form_reaches_the_workers()
    {
        Dictionary<string, string> values = new() { ["--separator"] = "tab", ["--decimal"] = ",", ["--encoding"] = "shift_jis" };
        (TableFlags flags, var command) = (new(), new Command("fit"));
        Array.ForEach(flags.All, command.Add);
        string Sent(params string[] words) => $"{new Layout(flags.Read(command.Parse(words)), [])}";
        Assert.All(flags.All, flag =>
        {
            string layout = flag is Option<bool> ? Sent(flag.Name) : Sent(flag.Name, values.GetValueOrDefault(flag.Name, "2"));
            Assert.NotEqual(Sent(), layout);
            Assert.Equal(layout, $"{Layout.Parse(layout)}");
        });
    }

    [Theory]
    [InlineData("fit data --local-workers 2 --report r.html", "--report needs the rows on one machine")]
    [InlineData("cluster data --local-workers 2 --classes c", "--classes needs the rows on one machine")]
    [InlineData("fit data --local-workers 2 --bootstrap 50", "--bootstrap needs the rows on one machine")]
    [InlineData("fit data --local-workers 2 --algorithm sem", "--algorithm sem needs the rows on one machine")]
    [InlineData("fit a.csv --redis 127.0.0.1:1", "--redis does nothing without --workers")]
    [InlineData("worker --data absent --redis 127.0.0.1:1 --address 192.0.2.1", "Pass --certificate for mutual TLS")]
    [InlineData("worker --data absent --redis 127.0.0.1:1 --address 0.0.0.0", "--address takes one IP address")]
    public void What_cannot_work_or_is_not_safe_is_refused_before_anything_starts(string command, string message)
    {
        Result result = Try(command.Split(' '));

        Assert.Contains(message, result.Errors);
        Assert.Equal(2, result.ExitCode);
    }

    [Fact]
    public void A_redis_that_is_not_there_is_named_without_its_password()
    {
        // The port is the test's own, and nothing listens on it.
        using var closed = new Socket(SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        string address = $"127.0.0.1:{((IPEndPoint)closed.LocalEndPoint).Port}";

        var error = Assert.Throws<InputException>(() => new ClusterAccess($"{address},password=sesame,connectTimeout=300", null));

        Assert.StartsWith($"Redis at {address} cannot be reached", error.Message);
        Assert.DoesNotContain("sesame", error.Message);
    }

    private sealed class Member
    {
        public string Plan { get; set; }

        public double X { get; set; }

        public int Id { get; set; }

        public string Paid { get; set; }
    }
}
