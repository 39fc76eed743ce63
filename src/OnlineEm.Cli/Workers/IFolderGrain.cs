using OnlineEm.Orleans.Messages;

namespace OnlineEm.Cli.Workers;

/// <summary>
/// Answers one question about the folder of the worker whose address is in its key. The caller asks until the reply is no longer
/// pending. A layout gives the files' format.
/// </summary>
[Alias("OnlineEm.Cli.IFolderGrain")]
internal interface IFolderGrain : IGrainWithGuidCompoundKey
{
    [Alias("Outline")]
    Task<Reply<FileOutline[]>> Outline(string pattern, string layout);

    [Alias("FirstRows")]
    Task<Reply<string[][]>> FirstRows(string name, string layout);

    [Alias("Hash")]
    Task<Reply<string>> Hash(string name);

    /// <summary>What was passed over or assumed in reading the files, each note with its file's name.</summary>
    [Alias("Notes")]
    Task<Reply<string[]>> Notes(string pattern);
}
