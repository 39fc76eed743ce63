using System.Text.RegularExpressions;
using NetArchTest.Rules;

namespace OnlineEm.Tests;

/// <summary>The folders of the core depend one way, as docs/architecture.md draws them.</summary>
public partial class LayerTests
{
    private const string Root = "(root)",
        OneFamily = "Families/*";

    private static readonly string[] Order =
    [
        "Basics", "Formulas", "Persistence", "Kernels", "Rows", "Model", "Expectation", "Results", "Training", "Initialization",
        "Algorithms", "Selection", "Streams", "Formats", Root,
        "Families/Common", "Families/Elliptical", "Families/Gaussian", OneFamily, "Families/Table", "Families",
    ];

    // Public types share one namespace, and an enumeration or interface has no debugging symbols, so the sources give the folder.
    private static readonly Dictionary<string, string> FolderOf = ReadDeclarations();

    public static TheoryData<string> Folders => [.. FolderOf.Values.Distinct().Order()];

    [Theory]
    [MemberData(nameof(Folders))]
    public void A_folder_uses_only_those_before_it(string folder)
    {
        Assert.True(Rank(folder) >= 0, $"Give {folder} a place in the order.");
        string[] forbidden =
            [.. FolderOf.Where(one => one.Value != folder && Rank(one.Value) >= Rank(folder)).Select(one => one.Key)];
        PredicateList types = Types.InAssembly(typeof(Mixture).Assembly).That()
            .MeetCustomRule(type => FolderOf.GetValueOrDefault(type.FullName.Split('/')[0]) == folder);

        Assert.NotEmpty(types.GetTypes());
        TestResult result = types.ShouldNot().HaveDependencyOnAny(forbidden).GetResult();
        IEnumerable<string> faults = result.FailingTypes.Select(type => $"{type.FullName}: {type.Explanation}");
        Assert.True(result.IsSuccessful, string.Join('\n', faults));
    }

    [Fact]
    public void Every_compiled_type_has_a_folder() =>
        Assert.Equal(
            typeof(Mixture).Assembly.GetTypes()
                .Where(type => !type.IsNested && type.FullName.StartsWith("OnlineEm.", StringComparison.Ordinal))
                .Select(type => type.FullName)
                .Order(),
            FolderOf.Keys.Order()
        );

    private static int Rank(string folder) =>
        Array.IndexOf(Order, !Order.Contains(folder) && folder.Split('/') is ["Families", _] ? OneFamily : folder);

    private static Dictionary<string, string> ReadDeclarations()
    {
        string core = Checkout.PathOf("src/OnlineEm");
        Dictionary<string, string> folders = [];
        foreach (string file in Directory.EnumerateFiles(core, "*.cs", SearchOption.AllDirectories))
        {
            string folder = Path.GetRelativePath(core, Path.GetDirectoryName(file)).Replace('\\', '/'),
                text = File.ReadAllText(file);
            foreach (Match type in Declaration().Matches(folder.Split('/')[0] is "bin" or "obj" ? "" : text))
            {
                string arity = type.Groups[2].Success ? $"`{type.Groups[2].Value.Split(',').Length}" : "";
                folders[$"{Namespace().Match(text).Groups[1]}.{type.Groups[1]}{arity}"] = folder == "." ? Root : folder;
            }
        }

        return folders;
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(@"(?m)^(?:[a-z]+ )+?(?:class|struct|interface|enum|record(?: struct)?|delegate \S+) (\w+)(<.+?>)?")]
    private static partial Regex Declaration();
}
