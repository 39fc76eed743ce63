using OnlineEm.Families.Categorical;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>Connects a fitted mixture's levels with the texts that they stand for.</summary>
internal static class LevelTexts
{
    private const string Forgotten = "(rare)";

    /// <summary>The mixture with the texts of its levels, and of no other values.</summary>
    /// <param name="mixture">A mixture that was just fitted.</param>
    /// <param name="cells">The cells that it was fitted to.</param>
    /// <param name="known">The texts at hand.</param>
    /// <param name="find">Looks in the rows for the texts of some codes. It is called only if some are not at hand.</param>
    public static Mixture Attach(
        Mixture mixture,
        Cell[] cells,
        IEnumerable<KeyValuePair<double, string>> known,
        Func<HashSet<double>, IEnumerable<KeyValuePair<double, string>>> find)
    {
        bool IsText(int cell) => cells.ElementAtOrDefault(cell) is { IsText: true };
        HashSet<double> lacking = [.. LevelsOf(mixture.Model).Where(one => IsText(one.Cell)).SelectMany(one => one.Values)];
        if (lacking.Count == 0)
        {
            return mixture;
        }

        var texts = new Dictionary<double, string>();
        Take(known.Concat(mixture.State.LevelTexts));
        Take(lacking.Count > 0 ? find([.. lacking]) : []);
        Take([.. lacking.Select(code => KeyValuePair.Create(code, Forgotten))]);
        return Mixture.Of(mixture.State with { LevelTexts = texts });

        void Take(IEnumerable<KeyValuePair<double, string>> found)
        {
            foreach ((double code, string text) in found.Where(one => lacking.Remove(one.Key)))
            {
                texts[code] = text;
            }
        }
    }

    /// <summary>Refuses text where the mixture learned numbers, and the reverse. Such values would mean nothing.</summary>
    public static void RequireSameKinds(Mixture? mixture, Cell[] cells)
    {
        if (mixture?.Dimension != cells.Length)
        {
            return;
        }

        bool?[] wasText = mixture is TableMixture table
            ? [.. table.Columns.Select(model => model == ColumnModel.Ignored ? (bool?)null : false)]
            : new bool?[cells.Length];
        foreach ((int cell, double[] values) in LevelsOf(mixture.Model).Where(one => one.Values.Length > 0))
        {
            // A mixture that was fitted to spans has no texts, so its codes cannot be told from large numbers.
            wasText[cell] = mixture.GetLevelText(values[0]) is not null ? true : TextCode.IsInRange(values[0]) ? null : false;
        }

        if (cells.Where((cell, j) => wasText[j] == !cell.IsText).FirstOrDefault() is { } odd)
        {
            (string now, string then) = odd.IsText ? ("text", "numbers") : ("numbers", "text");
            throw InputColumn.Mismatch(
                $"The column '{odd.Name}' holds {now}, but the model learned {then} there. Give it the type that it had then.");
        }
    }

    /// <summary>The values that each categorical cell is known to take.</summary>
    public static IEnumerable<(int Cell, double[] Values)> LevelsOf(MixtureModel model) =>
        model.Each<CategoricalBlock>().SelectMany(one => one.Block.ColumnLevels.Select((levels, j) =>
            (model.Encoder?.SourceOf(one.Place.FirstColumn + j) ?? (one.Place.FirstColumn + j), levels.Values)));
}
