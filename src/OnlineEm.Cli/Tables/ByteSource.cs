namespace OnlineEm.Cli.Tables;

/// <summary>A file or a pipe, as bytes. A pipe that has to be read twice is first copied to a temporary file.</summary>
internal sealed class ByteSource : IDisposable
{
    public const string StandardInput = "-";

    private readonly Stream _stream;

    public ByteSource(string path, bool rereadable)
    {
        Name = path == StandardInput ? "standard input" : path;
        _stream = path == StandardInput ? OpenStandardInput() : OpenFile(path);
        if (rereadable && !_stream.CanSeek)
        {
            using Stream pipe = _stream;
            _stream = CreateNamelessFile();
            pipe.CopyTo(_stream);
        }
    }

    public string Name { get; }

    public static Stream OpenFile(string path) =>
        Directory.Exists(path) ? throw new InputException($"'{path}' is a folder. Name a file in it.")
        : !File.Exists(path) ? throw new InputException($"There is no file '{path}'. Check the name and the current folder.")
        // Excel keeps a file that it shows open for writing.
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>The bytes from the start. The source still owns the stream.</summary>
    public Stream Rewind()
    {
        if (_stream.CanSeek)
        {
            _stream.Position = 0;
        }

        return _stream;
    }

    public void Dispose() => _stream.Dispose();

    private static Stream OpenStandardInput() =>
        Console.IsInputRedirected
            ? Console.OpenStandardInput()
            : throw new InputException("Standard input is a terminal. Pipe a table into it, or name a file in place of '-'.");

    // Deleted while open, so that nothing is left behind however the process ends.
    private static FileStream CreateNamelessFile()
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        File.Delete(path);
        return file;
    }
}
