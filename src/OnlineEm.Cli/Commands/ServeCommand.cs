using System.CommandLine;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OnlineEm.AspNetCore;

namespace OnlineEm.Cli.Commands;

internal sealed partial class ServeCommand : ToolCommand
{
    private readonly Argument<string[]> _models = new("model")
    {
        Description = "A model's zip. Of several, each is served under its file's name, as in /churn/score.",
        Arity = ArgumentArity.OneOrMore,
    };

    // Each flag sets the key of the configuration that stands beside it.
    private readonly (Option Flag, string Key)[] _settings =
    [
        (Flags.Text("--urls", "urls",
            "Where to listen. The default is http://127.0.0.1:5080, which only this machine can reach."), "urls"),
        (Flags.Number("--half-life", "In learning, the rows after which a row counts half as much.", 32, 1e15),
            nameof(MixtureModelOptions.HalfLife)),
        (Flags.Switch("--ignore-unknown-columns", "Let rows have columns that the model lacks, such as an id."),
            nameof(MixtureModelOptions.IgnoreUnknownColumns)),
        (Flags.Number("--max-batch-rows", "The most rows in a request. The default is 1000.", 1, int.MaxValue),
            nameof(MixtureModelOptions.MaximumBatchRows)),
        (Flags.Number("--max-body-bytes", "The largest request. The default is 1048576.", 1, int.MaxValue),
            nameof(MixtureModelOptions.MaximumBodyBytes)),
    ];

    public ServeCommand()
        : base("serve",
            "Score rows over HTTP, and reload the zip when it changes. With ONLINEEM_ApiKey set, learn from them too.")
    {
        Add(_models);
        AddAll(_settings.Select(one => one.Flag));
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        // An empty builder reads no appsettings.json and no ASPNETCORE_URLS, either of which could open it to the network.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.Configuration.AddEnvironmentVariables("ONLINEEM_").AddInMemoryCollection(Settings(given));
        builder.WebHost.UseKestrel(kestrel => kestrel.Configure(builder.Configuration.GetSection("Kestrel")));
        builder.Services.AddRouting();
        builder.Logging.AddFilter("Microsoft", LogLevel.Error).AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddSimpleConsole(console => console.SingleLine = true)
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        try
        {
            using WebApplication app = builder.BuildMixtureServer();
            app.StartAsync(cancellation).GetAwaiter().GetResult();
            Terminal.Note(
                $"Listening on {string.Join(" and ", app.Urls)}. /openapi/v1.json lists the routes, and Ctrl+C stops it.");
            app.WaitForShutdownAsync(cancellation).GetAwaiter().GetResult();
        }
        catch (InvalidDataException error)
        {
            throw new InputException(error.Message);
        }
        catch (Exception error)
            when (error is InvalidOperationException or FormatException or SocketException or ArgumentOutOfRangeException)
        {
            throw new InputException(
                $"The server cannot start. Check --urls and any ONLINEEM_ variables. {error.Message.ReplaceLineEndings(" ")}");
        }
    }

    [GeneratedRegex(@"[^A-Za-z0-9._-]")]
    private static partial Regex NotInRoute();

    private Dictionary<string, string?> Settings(ParseResult given)
    {
        Dictionary<string, string?> settings = new(StringComparer.OrdinalIgnoreCase) { ["urls"] = null, ["Model"] = null };
        foreach ((Option flag, string key) in _settings)
        {
            if (given.GetResult(flag) is { Implicit: false } result)
            {
                settings[key] = $"{result.GetValueOrDefault<object>()}";
            }
        }

        string[] paths = given.GetRequiredValue(_models);
        foreach (string path in paths)
        {
            string name = NotInRoute().Replace(Path.GetFileNameWithoutExtension(path), "-");
            if (paths.Length == 1)
            {
                settings["Model"] = path;
            }
            else if (!settings.TryAdd($"Models:{name}:Model", path))
            {
                throw InputException.Usage($"Two models would be served under /{name}. Rename one of the files.");
            }
        }

        return settings;
    }
}
