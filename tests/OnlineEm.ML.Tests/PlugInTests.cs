using System.Reflection;
using System.Runtime.Loader;

namespace OnlineEm.ML.Tests;

public class PlugInTests : PipelineTestBase
{
    [Fact]
    public void A_plug_in_that_shares_its_hosts_ML_NET_loads_under_contextual_reflection()
    {
        byte[] zip = Zip(Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(Iris));
        var plugIn = new AssemblyLoadContext("plug-in");
        plugIn.LoadFromAssemblyPath(typeof(Mixture).Assembly.Location);
        Assembly library = plugIn.LoadFromAssemblyPath(typeof(MixtureTransformer).Assembly.Location);

        using (AssemblyLoadContext.EnterContextualReflection(library))
        {
            ITransformer model = new MLContext().Model.Load(new MemoryStream(zip), out _);
            Assert.Same(library, model.GetType().Assembly);
            Assert.Equal(150, model.Transform(Iris).GetColumn<uint>("PredictedLabel").Count(label => label > 0));
        }
    }

    [Fact]
    public void A_plug_in_with_its_own_ML_NET_loads_as_any_program_does()
    {
        using var zip = new MemoryStream(Zip(Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(Iris)));
        var plugIn = new PrivateContext();
        dynamic ml = Activator.CreateInstance(
            plugIn.LoadFromAssemblyName(typeof(MLContext).Assembly.GetName()).GetType(typeof(MLContext).FullName),
            [null]
        );
        object catalog = ml.Model;
        object model = catalog
            .GetType()
            .GetMethods()
            .Single(method => method.Name == "Load" && method.GetParameters()[0].ParameterType == typeof(Stream))
            .Invoke(catalog, [zip, null]);
        Assert.Same(plugIn, AssemblyLoadContext.GetLoadContext(model.GetType().Assembly));
    }

    private sealed class PrivateContext : AssemblyLoadContext
    {
        protected override Assembly Load(AssemblyName name) =>
            Path.Combine(AppContext.BaseDirectory, $"{name.Name}.dll") is var path && File.Exists(path)
                ? LoadFromAssemblyPath(path)
                : null;
    }
}
