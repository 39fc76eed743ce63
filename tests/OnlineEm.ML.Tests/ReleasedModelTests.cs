using OnlineEm.Compatibility;

namespace OnlineEm.ML.Tests;

/// <summary>Models as a release saved them, with its scores and updates. See tests/Compatibility/README.md.</summary>
public class ReleasedModelTests : PipelineTestBase
{
    private static readonly string Folder = Checkout.PathOf("tests/Data/release-112bb38");
    private static readonly string Format2 = Checkout.PathOf("tests/Data/format-2");

    public static TheoryData<string> Names => [.. SavedModel.NamesIn(Folder)];

    public static TheoryData<string> Format2Names => [.. SavedModel.NamesIn(Format2)];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_model_gives_its_saved_scores_and_goes_on_learning(string name) => SavedModel.Check(Folder, name);

    [Theory]
    [MemberData(nameof(Format2Names))]
    public void A_model_of_format_2_gives_its_saved_scores_and_goes_on_learning(string name) => SavedModel.Check(Format2, name);

    [Fact]
    public void Every_family_has_a_case_for_the_next_release_to_save()
    {
        IEnumerable<Type> saved = ModelCase.All.Select(one =>
            one.Pipeline(Ml).Fit(Ml.Data.LoadFromEnumerable(Observation.Draw(one.Values, 60, seed: 1))).GetMixture().GetType()
        );
        IEnumerable<Type> all = typeof(Mixture).Assembly.ExportedTypes.Where(type => type.IsSubclassOf(typeof(Mixture)));
        Assert.Empty(all.Where(type => !type.IsAbstract).Except(saved));
    }
}
