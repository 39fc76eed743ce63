using System.Runtime.InteropServices;

namespace OnlineEm.ML.Reading;

/// <summary>Remembers the texts behind the codes that are read, in bounded memory.</summary>
/// <remarks>
/// When the budget is reached, the cell that holds the most forgets the less frequent half of its texts. So ids and free text
/// displace neither another cell's levels nor their own common values.
/// </remarks>
/// <param name="wanted">The only codes to remember, all of which are kept. Unset, any may be needed.</param>
internal sealed class TextCollector(IReadOnlySet<double>? wanted = null)
{
    /// <summary>A longer text is cut to this many characters. Its code is still that of the whole.</summary>
    public const int LongestText = 500;

    private const long MostBytes = 16 << 20;
    private const int EntryBytes = 64;

    private readonly List<Store> _cells = [];
    private readonly Dictionary<double, string> _found = [];
    private long _bytes;

    public bool HasAllWanted => _found.Count == wanted?.Count;

    public IEnumerable<KeyValuePair<double, string>> Texts =>
        _found.Concat(_cells.SelectMany(cell => cell.Entries, (_, entry) => KeyValuePair.Create(entry.Key, entry.Value.Text)));

    public void Offer(int cell, double code, ReadOnlySpan<char> text)
    {
        if (wanted is not null)
        {
            if (wanted.Contains(code) && !_found.ContainsKey(code))
            {
                _found[code] = Cut(text);
            }
        }
        else if (!text.IsEmpty)
        {
            Count(cell, code, text);
        }
    }

    private static string Cut(ReadOnlySpan<char> text) =>
        text.Length <= LongestText
            ? text.ToString()
            : $"{text[..(LongestText - (char.IsLowSurrogate(text[LongestText]) ? 1 : 0))]}…";

    private static long BytesOf(string text) => EntryBytes + (sizeof(char) * text.Length);

    private void Count(int cell, double code, ReadOnlySpan<char> text)
    {
        while (_cells.Count <= cell)
        {
            _cells.Add(new Store());
        }

        Store store = _cells[cell];
        ref (string Text, long Rows) entry =
            ref CollectionsMarshal.GetValueRefOrAddDefault(store.Entries, code, out bool isKnown);
        entry.Rows++;
        if (!isKnown)
        {
            entry.Text = Cut(text);
            store.Bytes += BytesOf(entry.Text);
            _bytes += BytesOf(entry.Text);
            if (_bytes > MostBytes)
            {
                Thin(_cells.MaxBy(one => one.Bytes)!);
            }
        }
    }

    private void Thin(Store store)
    {
        _bytes -= store.Bytes;
        store.Entries = store.Entries.OrderByDescending(entry => entry.Value.Rows).Take(store.Entries.Count / 2).ToDictionary();
        store.Bytes = store.Entries.Values.Sum(entry => BytesOf(entry.Text));
        _bytes += store.Bytes;
    }

    private sealed class Store
    {
        public Dictionary<double, (string Text, long Rows)> Entries { get; set; } = [];

        public long Bytes { get; set; }
    }
}
