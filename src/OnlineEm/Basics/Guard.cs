using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm;

/// <summary>Argument checks whose messages say what is allowed.</summary>
internal static class Guard
{
    public static T AtLeast<T>(T value, T least, string name) where T : struct, INumber<T> =>
        value >= least && T.IsFinite(value) ? value : throw OutOfRange(name, value, $"at least {least}");

    public static T? AtLeast<T>(T? value, T least, string name)
        where T : struct, INumber<T> => value is T given ? AtLeast(given, least, name) : null;

    public static T Between<T>(T value, T least, T most, string name) where T : struct, INumber<T> =>
        value >= least && value <= most ? value : throw OutOfRange(name, value, $"from {least} to {most}");

    public static T? Between<T>(T? value, T least, T most, string name)
        where T : struct, INumber<T> => value is T given ? Between(given, least, most, name) : null;

    public static T NotNull<T>(T? value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class => value ?? throw new ArgumentNullException(name);

    public static double Positive(double value, string name) =>
        value > 0 && double.IsFinite(value) ? value : throw OutOfRange(name, value, $"a finite number above 0");

    public static T Defined<T>(T value, string name) where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw OutOfRange(name, value, $"one of {string.Join(", ", Enum.GetNames<T>())}");

    public static void Length(long actual, long expected, string rule, string name)
    {
        if (actual != expected)
        {
            string message = $"'{name}' has {actual} values but needs {expected}: {rule}.";
            throw new MixtureError(MixtureErrorKind.WrongLength, message).AttachTo(new ArgumentException(message, name));
        }
    }

    private static ArgumentOutOfRangeException OutOfRange(string name, object value, FormattableString allowed)
    {
        string problem = FormattableString.Invariant($"is {value} but must be {FormattableString.Invariant(allowed)}.");
        return new MixtureError(MixtureErrorKind.InvalidOption, $"`{name}` {problem}")
            .AttachTo(new ArgumentOutOfRangeException(name, $"{name} {problem}"));
    }
}
