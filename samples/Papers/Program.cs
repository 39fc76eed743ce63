using System.CommandLine;
using Papers;

var root = new RootCommand("Reproduces the experiments of the papers behind OnlineEm.")
{
    MnistPipeline.Command(),
    MnistPipeline.ScoreCommand(),
};

try
{
    return root.Parse(args).Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
}
catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
