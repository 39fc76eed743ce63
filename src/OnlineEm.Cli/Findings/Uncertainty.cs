using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Findings;

/// <summary>The bootstrap's standard errors and 95% intervals for a cluster's parameters.</summary>
internal static class Uncertainty
{
    public const double Level = 0.95;
    public const string Caption = "standard error, and 95% interval";

    private static readonly Parameter Weight = new("weight", ParameterShape.Number, (mixture, k) => [[mixture.Weights[k]]]);

    /// <summary>The weight, and each parameter that is not itself a standard error.</summary>
    public static IEnumerable<Parameter> Parameters(Mixture mixture) => FamilyDescription.Of(mixture.Family).Parameters
        .Where(one => !one.Name.Contains("standardError", StringComparison.OrdinalIgnoreCase)).Prepend(Weight);

    /// <summary>The estimates in the shape of the parameter's rows, or null if it has none.</summary>
    public static ParameterEstimate[][]? Of(Mixture mixture, Parameter parameter, int cluster)
    {
        double[][]?[] replicates = Array.ConvertAll(mixture.Replicates, one => parameter.Get(one, cluster));
        return parameter.Get(mixture, cluster)?.Select((row, i) => row.Select((value, j) =>
            new ParameterEstimate(value, Array.ConvertAll(replicates, one => one![i][j]), Level)).ToArray()).ToArray();
    }

    /// <summary>A cluster's figures for a person, each with its name. Matrices are left to the JSON.</summary>
    public static IEnumerable<(string Name, string Text)> Lines(ModelFile model, int cluster)
    {
        string Name(Parameter parameter, int i, int j) => parameter.Name + parameter.Shape switch
        {
            ParameterShape.Number => "",
            ParameterShape.PerLevel => $": {Words.Level(model.Columns[i], model.LevelsOf(i)![j])}",
            _ => $": {(j < model.Names.FeatureCount(model.Mixture) ? Words.Name(model.Columns[j]) : "(intercept)")}",
        };
        return
            from parameter in Parameters(model.Mixture)
            where parameter.Shape != ParameterShape.Matrix
            from row in (Of(model.Mixture, parameter, cluster) ?? []).Index()
            from cell in row.Item.Index()
            let one = cell.Item
            where double.IsFinite(one.Value)
            select (Name(parameter, row.Index, cell.Index),
                one.Lower == one.Upper
                    ? $"{Words.Figure(one.Value)} (the same in every replicate)"
                    : $"{Words.Moments(one.Value, one.StandardError)} ({Words.Figure(one.Lower)} to {Words.Figure(one.Upper)})");
    }
}
