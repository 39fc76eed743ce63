using ScoringService;

try
{
    await ScoringApp.Build(args).RunAsync();
    return 0;
}
catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
