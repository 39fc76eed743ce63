using System.Globalization;

namespace OnlineEm.Rows;

/// <summary>Numbers the classes of labelled rows from 1, in the order in which a reading meets them.</summary>
/// <param name="known">The classes that already have numbers.</param>
/// <param name="labelWeight">What the weight of a labelled row is multiplied by.</param>
/// <param name="isOpen">Whether a reading may meet further classes.</param>
internal sealed class ClassList(IEnumerable<string> known, double labelWeight, bool isOpen)
{
    public const int MostClasses = 10_000;

    private readonly Dictionary<string, int> _numbers = known.Index().ToDictionary(one => one.Item, one => one.Index + 1);

    /// <summary>Numbers by their size, and then texts in ordinal order.</summary>
    public static IComparer<string> Order { get; } = Comparer<string>.Create((a, b) =>
        Size(a).CompareTo(Size(b)) is not 0 and int sign ? sign : string.CompareOrdinal(a, b));

    public string[] Names => [.. _numbers.Keys.OrderBy(name => _numbers[name])];

    public double LabelWeight => labelWeight;

    /// <summary>A class's name as it can stand in a message template.</summary>
    public static string Quote(string name) => $"'{(name.Length > 60 ? name[..60] + "..." : name).Replace('`', '\'')}'";

    /// <summary>The number of a class, which is added if it is new.</summary>
    public int NumberOf(string name, long position)
    {
        if (_numbers.TryGetValue(name, out int number))
        {
            return number;
        }

        if (!isOpen || _numbers.Count == MostClasses)
        {
            (string cause, string remedy) = isOpen
                ? ($"has a label beyond the limit of {MostClasses} classes", "Check that the labels are not ids.")
                : ($"has the label {Quote(name)}, which is not one of the model's classes",
                    "Correct it or leave it empty. For a new class, fit again, or update a discriminant.");
            throw new MixtureError(MixtureErrorKind.InvalidValue, cause, remedy) { Row = position }.ToException();
        }

        return _numbers[name] = _numbers.Count + 1;
    }

    private static double Size(string name) =>
        double.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out double size) ? size : double.PositiveInfinity;
}
