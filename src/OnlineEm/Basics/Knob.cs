namespace OnlineEm;

internal static class Knob
{
    public static readonly System.Collections.Concurrent.ConcurrentDictionary<string, double> Values = new();

    public static double Get(string name, double usual) => Values.GetValueOrDefault(name, usual);
}
