namespace OnlineEm.Rows;

/// <summary>One reading of the caller's rows, unchecked: a span, an ML.NET cursor, a shard.</summary>
internal interface IRowReader : IDisposable
{
    /// <summary>Gives the next row, which stays valid until the next call.</summary>
    /// <returns>False at the end of the rows.</returns>
    bool Read(out Row row, out double weight);
}
