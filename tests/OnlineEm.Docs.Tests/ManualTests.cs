using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace OnlineEm.Docs.Tests;

public sealed class ManualTests
{
    private const string ImplicitUsings =
        "global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;";

    // What the manual's fragments take for granted.
    private const string Surroundings = """
        global using Microsoft.ML; global using Microsoft.ML.Data; global using OnlineEm; global using OnlineEm.ML; global using OnlineEm.Orleans;
        global using Orleans; global using Orleans.Hosting; global using Wind; global using static Given;
        global using Microsoft.AspNetCore.Builder; global using Microsoft.Extensions.DependencyInjection;
        static class Given
        {
            public static MLContext ml; public static IDataView data, dataView; public static ITransformer model; public static MixtureLearner learner;
            public static double[] row, rows; public static IAsyncEnumerable<double[]> rowStream;
            public static ISiloBuilder silo; public static IClientBuilder clientBuilder; public static IClusterClient client;
            public static System.Security.Cryptography.X509Certificates.X509Certificate2 certificate;
        }
        """;

    private static readonly MetadataReference[] Libraries =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES"))
            .Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    public static TheoryData<string> Pages =>
        [
            "README.md",
            "src/PackageReadme.md",
            .. Directory.GetFiles(Checkout.PathOf("docs"), "*.md").Select(path => "docs/" + Path.GetFileName(path)),
        ];

    [Fact]
    public void The_readmes_program_runs_as_it_stands()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Checkout.PathOf("samples/Quickstart/penguins.csv"), folder["penguins.csv"]);
        using var program = new MemoryStream();
        Assert.Empty(Errors(Compile(ImplicitUsings, Code("README.md").First()).Emit(program).Diagnostics));

        // The tests of one class run in turn, and no other class is here to mind the process's folder or output.
        (string home, TextWriter console) = (Environment.CurrentDirectory, Console.Out);
        using var output = new StringWriter();
        try
        {
            Environment.CurrentDirectory = folder[""];
            Console.SetOut(output);
            System.Reflection.Assembly.Load(program.ToArray()).EntryPoint.Invoke(null, [Array.Empty<string>()]);
        }
        finally
        {
            Environment.CurrentDirectory = home;
            Console.SetOut(console);
        }

        // 151 of the 342 birds are Adelies, and the first is one.
        Assert.Matches(@"holds 4[45]\s?% of the birds\. .* chance of 100\s?%", output.ToString());
        Assert.Equal(-5150.688, new MLContext().Model.Load(folder["model.zip"], out _).GetMixture().Report.LogLikelihood, 0.01);
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Its_code_compiles_and_its_links_lead_somewhere(string page)
    {
        string rayleigh = File.ReadAllText(Checkout.PathOf("samples/CustomFamily/Rayleigh.cs"));
        Assert.All(Code(page), code =>
            Assert.Empty(Errors(Compile(ImplicitUsings, Surroundings, rayleigh, code).GetDiagnostics()))
        );

        string path = Checkout.PathOf(page);
        Assert.All(Regex.Matches(File.ReadAllText(path), @"\]\((?!https:)([^)#]*)#?([^)]*)\)"), link =>
        {
            string target = link.Groups[1].Length == 0 ? path : Path.Combine(Path.GetDirectoryName(path), link.Groups[1].Value);
            Assert.True(Path.Exists(target), link.Value);
            if (link.Groups[2].Length > 0)
            {
                IEnumerable<string> headings = File.ReadLines(target).Where(line => line.StartsWith('#'));
                Assert.Contains(
                    link.Groups[2].Value,
                    headings.Select(heading => Regex.Replace(heading.ToLowerInvariant(), @"[^\w -]", "").Trim().Replace(' ', '-'))
                );
            }
        });
    }

    private static IEnumerable<string> Code(string page) =>
        Regex
            .Matches(File.ReadAllText(Checkout.PathOf(page)), "```csharp\n(.*?)```", RegexOptions.Singleline)
            .Select(block => block.Groups[1].Value);

    private static CSharpCompilation Compile(params string[] files) =>
        CSharpCompilation.Create(
            "Manual",
            files.Select(file => CSharpSyntaxTree.ParseText(file)),
            Libraries,
            new(OutputKind.ConsoleApplication)
        );

    private static IEnumerable<Diagnostic> Errors(IEnumerable<Diagnostic> all) =>
        all.Where(one => one.Severity == DiagnosticSeverity.Error);
}
