namespace OnlineEm.Cli.Commands;

/// <summary>Finds the flag or command that a mistyped word was meant to be. Case and leading dashes do not count.</summary>
internal static class Spelling
{
    /// <summary>The hyphen, and the en dash, em dash and minus sign that word processors put in its place.</summary>
    public static readonly char[] Dashes = ['-', '\u2013', '\u2014', '\u2212'];

    // One whole word of a name is as near as so many edits: "passes" means --max-passes sooner than --classes.
    private const double WholeWord = 1.5;

    /// <summary>The nearest name that is a few edits from the word or contains it, or null if there is none.</summary>
    public static string? Nearest(string word, IEnumerable<string> names)
    {
        string typed = Bare(word);
        return names
            .Select(name => (Name: name, Edits: Distance(typed, Bare(name))))
            .Where(one =>
                one.Edits <= typed.Length / 3 || (typed.Length > 1 && Bare(one.Name).Contains(typed, StringComparison.Ordinal))
            )
            .OrderBy(one => Bare(one.Name).Split('-').Contains(typed) ? Math.Min(one.Edits, WholeWord) : one.Edits)
            .Select(one => one.Name)
            .FirstOrDefault();
    }

    public static string Bare(string word) => word.TrimStart(Dashes).ToLowerInvariant();

    /// <summary>The optimal string alignment distance: insertions, deletions, substitutions and swaps of neighbours.</summary>
    public static int Distance(string a, string b)
    {
        // edits[i, j] is the distance between the first i letters of a and the first j of b.
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                int substituted = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                int least = Math.Min(substituted, Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1);
                bool isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                edits[i, j] = isSwap ? Math.Min(least, edits[i - 2, j - 2] + 1) : least;
            }
        }

        return edits[a.Length, b.Length];
    }
}
