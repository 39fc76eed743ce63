using ScoringService;

WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
builder.Configuration.AddEnvironmentVariables("ONLINEEM_").AddCommandLine(args);
builder.Configuration["Model"] ??= DemoModel.TrainIfAbsent(Path.Combine("artifacts", "demo-model.zip"));
try
{
    await builder.BuildMixtureServer().RunAsync();
    return 0;
}
catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
