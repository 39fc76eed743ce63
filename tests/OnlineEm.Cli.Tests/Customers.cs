using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace OnlineEm.Cli.Tests;

/// <summary>
/// A table of three known groups, with every kind of column, gaps, and levels that look like markup and formulas.
/// </summary>
internal static class Customers
{
    public const string Header = "customer_id,signup,age,spend,plan,newsletter,active,zip,class";

    public static readonly string[] Plans = ["basic", "=pro()", "<b>family</b>"];

    public static string Csv(int rows, int seed = 1)
    {
        var random = new Random(seed);
        string Row(int i)
        {
            int group = Categorical.Sample(random, [5, 3, 2]);
            string age = random.NextDouble() < 0.04 ? "" : Invariant($"{Normal.Sample(random, 25 + (20 * group), 3):F0}");
            double spend = LogNormal.Sample(random, 3 + (1.5 * group), 0.3);
            string plan = random.NextDouble() < 0.05 ? "NA" : Plans[random.NextDouble() < 0.8 ? group : random.Next(3)];
            string newsletter = random.NextDouble() < 0.1 + (0.4 * group) ? "yes" : "no",
                active = random.Next(2) == 0 ? "TRUE" : "FALSE";
            return Invariant(
                $"{i},2024-03-{10 + (i % 19)},{age},{spend:F2},{plan},{newsletter},{active},{random.Next(10000, 99999)},{group}\n"
            );
        }

        return $"{Header}\n{string.Concat(Enumerable.Range(1, rows).Select(Row))}";
    }
}
