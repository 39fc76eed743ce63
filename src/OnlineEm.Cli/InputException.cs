namespace OnlineEm.Cli;

/// <summary>A fault in the user's files or flags. The message gives the cause and the remedy.</summary>
internal sealed class InputException(string message) : Exception(message);
