using System.Diagnostics;
using System.Runtime.Versioning;
using System.Text;
using OnlineEm.Persistence;

namespace OnlineEm.Tests.Persistence;

public sealed class AtomicFileTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    private string Target => _folder["model"];

    private string[] Names => [.. Directory.GetFileSystemEntries(_folder[""]).Select(Path.GetFileName).Order()];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Two_writers_at_once_each_put_a_whole_file_in_place()
    {
        AtomicFile.Write(Target, stream =>
        {
            stream.Write("the first"u8);
            stream.Flush();
            Write(Target, "the second");
            Assert.Equal("the second", File.ReadAllText(Target));
            stream.Write(" writer"u8);
        });

        Assert.Equal("the first writer", File.ReadAllText(Target));
        Assert.Equal(["model"], Names);
    }

    [Fact]
    public void A_failed_write_changes_no_file()
    {
        File.WriteAllText(Target, "old");
        File.WriteAllText(Target + ".tmp", "the user's own");

        Assert.Throws<TimeoutException>(() => AtomicFile.Write(Target, _ => throw new TimeoutException()));

        Assert.Equal(["model", "model.tmp"], Names);
        Assert.Equal(("old", "the user's own"), (File.ReadAllText(Target), File.ReadAllText(Target + ".tmp")));
    }

    [Fact]
    public void Only_old_temporary_files_that_no_writer_holds_are_removed()
    {
        string[] temporaries = [.. "abc".Select(digit => $".onlineem-{new string(digit, 32)}.tmp")];
        (string abandoned, string held, string recent) = (temporaries[0], temporaries[1], temporaries[2]);
        foreach (string name in (string[])[.. temporaries, ".onlineem-notes.tmp"])
        {
            File.WriteAllText(_folder[name], "");
            File.SetLastWriteTimeUtc(_folder[name], DateTime.UtcNow.AddDays(name == recent ? 0 : -1));
        }

        using var writer = new FileStream(_folder[held], FileMode.Open, FileAccess.Write, FileShare.None);
        Write(Target, "new");

        Assert.DoesNotContain(abandoned, Names);
        Assert.Equal([held, recent, ".onlineem-notes.tmp", "model"], Names);
    }

    [Fact]
    public void A_name_of_the_greatest_length_can_be_written()
    {
        string path = _folder[new string('m', 255)];
        Write(path, "new");
        Assert.Equal("new", File.ReadAllText(path));
    }

    [Theory]
    [InlineData("nowhere/model", "does not exist")]
    [InlineData("model/", "folder")]
    [InlineData("", "folder")]
    public void A_path_that_cannot_be_a_file_is_named_in_the_error(string name, string cause)
    {
        string message = Assert.ThrowsAny<IOException>(() => Write(_folder[name], "new")).Message;
        Assert.Contains($"'{_folder[name]}'", message);
        Assert.Contains(cause, message);
        Assert.Empty(Names);
    }

    [LinuxTheory]
    [InlineData("600")]
    [InlineData("400")]
    [InlineData("666")]
    [SupportedOSPlatform("linux")]
    public void The_mode_is_kept_and_holds_before_the_first_byte_is_written(string octal)
    {
        var mode = (UnixFileMode)Convert.ToInt32(octal, 8);
        File.WriteAllText(Target, "old");
        File.SetUnixFileMode(Target, mode);

        AtomicFile.Write(Target, stream => Assert.Equal(mode, File.GetUnixFileMode(((FileStream)stream).SafeFileHandle)));

        Assert.Equal(mode, File.GetUnixFileMode(Target));
    }

    [LinuxTheory(NeedsRoot = true)]
    [InlineData("1234:5678")]
    public void The_owner_and_group_are_kept(string owner)
    {
        File.WriteAllText(Target, "old");
        Run("chown", owner, Target);
        Write(Target, "new");
        Assert.Equal(owner, Run("stat", "-c", "%u:%g", Target));
    }

    [LinuxTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void Links_stay_and_the_file_behind_them_is_replaced(bool exists)
    {
        // model -> current/link, current -> store/v1, and link -> ../real, which is store/real although it reads as ./real.
        Directory.CreateDirectory(_folder["store/v1"]);
        Directory.CreateSymbolicLink(_folder["current"], _folder["store/v1"]);
        File.CreateSymbolicLink(_folder["store/v1/link"], "../real");
        File.CreateSymbolicLink(Target, "current/link");
        if (exists)
        {
            File.WriteAllText(_folder["store/real"], "old");
        }

        Write(Target, "new");

        Assert.Equal(("current/link", "new"), (new FileInfo(Target).LinkTarget, File.ReadAllText(_folder["store/real"])));
        Assert.Equal(["current", "model", "store"], Names);
    }

    [LinuxTheory]
    [InlineData("pipe", "a device or a pipe")]
    [InlineData("link", "a device or a pipe")]
    [InlineData("loop", "loop")]
    public void A_pipe_or_a_loop_of_links_is_refused(string name, string cause)
    {
        Run("mkfifo", _folder["pipe"]);
        File.CreateSymbolicLink(_folder["link"], "pipe");
        File.CreateSymbolicLink(_folder["loop"], "loop");

        Assert.Contains(cause, Assert.Throws<IOException>(() => Write(_folder[name], "new")).Message);
    }

    [Fact]
    public void A_rename_is_tried_again_while_a_reader_has_the_file_open()
    {
        var failures = new Queue<Exception>([new UnauthorizedAccessException(), SharingViolation(), SharingViolation()]);
        bool renamed = false;

        BusyFile.Retry(Target, () => renamed = failures.TryDequeue(out Exception failure) ? throw failure : true, _ => { });

        Assert.True(renamed);
    }

    [Fact]
    public void Retries_end_with_the_cause_and_other_failures_are_not_retried()
    {
        TimeSpan waited = default;
        IOException busy = Assert.Throws<IOException>(() =>
            BusyFile.Retry(Target, () => throw SharingViolation(), pause => waited += pause)
        );
        Assert.Contains("another program", busy.Message);
        Assert.InRange(waited.TotalSeconds, 4, 6);

        Assert.Throws<FileNotFoundException>(() =>
            BusyFile.Retry(Target, () => throw new FileNotFoundException(), _ => Assert.Fail("It waited."))
        );
    }

    private static IOException SharingViolation() => new("In use.", unchecked((int)0x80070020));

    private static void Write(string path, string text) =>
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    private static string Run(string program, params string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true });
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
        return output.Trim();
    }

    private sealed class LinuxTheoryAttribute : TheoryAttribute
    {
        public bool NeedsRoot { get; set; }

        public override string Skip =>
            !OperatingSystem.IsLinux() ? "It needs Linux."
            : NeedsRoot && !Environment.IsPrivilegedProcess ? "It needs root."
            : null;
    }
}
