using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace OnlineEm.ML.Tests;

public class ZipTests : PipelineTestBase
{
    [Fact]
    public void Two_renamed_mixtures_score_bit_equal_in_another_process_and_back()
    {
        var coarse = new MixtureOptions
        {
            NumberOfClusters = 2,
            PredictedLabelColumnName = "Coarse",
            ScoreColumnName = "CoarseScore",
            PosteriorsColumnName = "CoarsePosteriors",
            LogDensityColumnName = "CoarseDensity",
        };
        var model = Ml
            .Transforms.NormalizeMinMax("Features")
            .Append(Trainers.OnlineGaussianMixture(coarse, CovarianceShape.Diagonal))
            .Append(Trainers.OnlineGaussianMixture(numberOfClusters: 4))
            .Fit(Iris);
        using var folder = new TemporaryFolder();
        Ml.Model.Save(model, Iris.Schema, folder["model.zip"]);
        using (FileStream data = File.Create(folder["data.idv"]))
        {
            Ml.Data.SaveAsBinary(Iris, data);
        }

        Child.Run(
            "dotnet",
            [
                Checkout.Built("tests/OnlineEm.ML.Probe", "OnlineEm.ML.Probe"),
                folder["model.zip"],
                folder["data.idv"],
                folder["scored.idv"],
                folder["copy.zip"],
            ]
        );

        IDataView here = model.Transform(Iris);
        ITransformer copy = Ml.Model.Load(folder["copy.zip"], out _);
        foreach (
            IDataView there in (IDataView[])
                [Ml.Data.LoadFromBinary(new MultiFileSource(folder["scored.idv"])), copy.Transform(Iris)]
        )
        {
            Assert.All(["Score", "Posteriors", "CoarseScore", "CoarsePosteriors"], column =>
                Assert.Equal(Flat(here, column), Flat(there, column))
            );
            Assert.All(["PredictedLabel", "Coarse", "CoarseDensity"], column =>
                Assert.Equal(here.Schema[column].Type, there.Schema[column].Type)
            );
        }

        Assert.Equal((4, 2), (copy.GetMixture().NumberOfClusters, copy.GetMixture("Coarse").NumberOfClusters));
        Close.To(300, copy.UpdateMixture(Iris, predictedLabelColumnName: "Coarse").GetMixture("Coarse").WeightLearned);
    }

    [Fact]
    public void A_zip_of_the_first_release_scores_as_it_did()
    {
        IDataView scored = Ml.Model.Load(Checkout.PathOf("tests/Data/format-1/pipeline.zip"), out _).Transform(Iris);
        Assert.Equal(779.25646, scored.GetColumn<float>("Fit").Sum(value => (double)value), 1e-3);
        Assert.Equal(
            [55, 50, 45],
            scored.GetColumn<uint>("Cluster").CountBy(label => label).OrderBy(count => count.Key).Select(count => count.Value)
        );
        Assert.Equal(11, scored.GetColumn<bool>("PredictedLabel").Count(isAnomaly => isAnomaly));
        Assert.All(["Costs", "Chances", "Filled", "Deviations"], column => Assert.NotEmpty(Flat(scored, column)));
    }

    [Theory]
    [InlineData("altered", "checksum")]
    [InlineData("cut", "cut short")]
    [InlineData("newer", "format version 2147483647")]
    public void A_damaged_or_newer_entry_is_refused_at_load(string damage, string message)
    {
        using var zip = new MemoryStream();
        zip.Write(Zip(Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(Iris)));
        using (var archive = new ZipArchive(zip, ZipArchiveMode.Update, leaveOpen: true))
        {
            using Stream entry = archive.Entries.Single(one => one.Name == "Model.key").Open();
            byte[] bytes = new byte[entry.Length];
            entry.ReadExactly(bytes);

            // The envelope begins with its signature and an int32 format version.
            int start = Regex.Matches(Encoding.Latin1.GetString(bytes), @"OnlineEm[\x01-\x1f]\x00{3}").Single().Index;
            entry.Position =
                start
                + damage switch
                {
                    "newer" => 8,
                    "cut" => 12,
                    _ => 300,
                };
            entry.Write(BitConverter.GetBytes(damage == "cut" ? 1 << 30 : int.MaxValue));
        }

        zip.Position = 0;
        Exception cause = Assert.ThrowsAny<Exception>(() => Ml.Model.Load(zip, out _)).GetBaseException();
        Assert.Contains(message, Assert.IsType<InvalidDataException>(cause).Message);
    }
}
