namespace OnlineEm.Testing;

/// <summary>Finds things in the checkout that the tests were built in.</summary>
internal static class Checkout
{
    // Tests run from <root>/tests/<project>/bin/<configuration>/<framework>.
    private static readonly DirectoryInfo Output = new(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.GetFullPath(Path.Combine(Output.FullName, "../../../../..", relative));

    /// <summary>The assembly that a project built, in the tests' own configuration.</summary>
    public static string Built(string folder, string assembly) =>
        PathOf($"{folder}/bin/{Output.Parent.Name}/{Output.Name}/{assembly}.dll");
}
