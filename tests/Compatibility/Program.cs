using OnlineEm.Compatibility;

switch (args)
{
    case ["save", string folder]:
        Array.ForEach(ModelCase.All, one => SavedModel.Write(folder, one));
        Console.WriteLine($"Saved {ModelCase.All.Length} models.");
        return 0;
    case ["open", string folder]:
        string[] names = SavedModel.NamesIn(folder);
        Expect.That(names.Length > 0, $"{folder} holds saved models");
        Array.ForEach(names, name => SavedModel.Check(folder, name));
        Console.WriteLine($"{names.Length} saved models score and learn as they did.");
        return 0;
    case ["call"]:
        CatalogCalls.Run();
        TrainingCalls.Run();
        MixtureCalls.Run();
        await StreamCalls.RunAsync();
        await OrleansCalls.RunAsync();
#if !FIRST_RELEASE
        await UseCalls.RunAsync();
#endif
        Console.WriteLine("Every call gave what was expected.");
        return 0;
    default:
        Console.Error.WriteLine("Usage: Compatibility save <folder> | open <folder> | call");
        return 2;
}
