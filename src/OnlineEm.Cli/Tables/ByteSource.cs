namespace OnlineEm.Cli.Tables;

/// <summary>A file or a pipe, as bytes. A pipe that has to be read twice is copied to a temporary file as it is read.</summary>
internal sealed class ByteSource : IDisposable
{
    public const string StandardInput = "-";

    private readonly Stream _stream;
    private FileStream? _copy;
    private bool _isCopied;

    public ByteSource(string path, bool rereadable)
    {
        Name = path == StandardInput ? "standard input" : path;
        _stream = path == StandardInput ? OpenStandardInput() : OpenFile(path);
        _copy = rereadable && !_stream.CanSeek ? CreateNamelessFile() : null;
    }

    /// <summary>Takes over a stream that can seek.</summary>
    public ByteSource(string name, Stream stream) => (Name, _stream) = (name, stream);

    public string Name { get; }

    public bool CanRewind => _stream.CanSeek || _copy is not null;

    public static Stream OpenFile(string path) =>
        Directory.Exists(path) ? throw new InputException($"'{path}' is a folder. Name a file in it.")
        : !File.Exists(path) ? throw new InputException($"There is no file '{path}'. Check the name and the current folder.")
        // Excel keeps a file that it shows open for writing.
        : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>The bytes from the start. The source still owns the stream.</summary>
    public Stream Rewind()
    {
        if ((_copy ?? _stream) is { CanSeek: true } file)
        {
            file.Position = 0;
        }

        return _copy is null ? _stream
            : _isCopied ? _copy
            : new CopiedPipe(_stream, _copy);
    }

    /// <summary>Copies all of a pipe, for the kinds of file whose index is at their end.</summary>
    /// <param name="unread">The bytes from the start, as <see cref="Rewind"/> gave them.</param>
    public void MakeSeekable(Stream unread)
    {
        if (!_stream.CanSeek)
        {
            unread.CopyTo(_copy is null ? _copy = CreateNamelessFile() : Stream.Null);
            _isCopied = true;
        }
    }

    public void Dispose()
    {
        _stream.Dispose();
        _copy?.Dispose();
    }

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

    /// <summary>Gives what has been copied so far, and then goes on with the pipe.</summary>
    private sealed class CopiedPipe(Stream pipe, FileStream copy) : ForwardStream
    {
        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = copy.Read(buffer, offset, count);
            if (read == 0)
            {
                read = pipe.Read(buffer, offset, count);
                copy.Write(buffer, offset, read);
            }

            return read;
        }
    }
}
