// The main job of the OnlineEm package: a fit to spans, without ML.NET.
using OnlineEm;

var truth = new GaussianMixture([0.7, 0.3], [[0.0], [8.0]], [new[,] { { 1.0 } }, new[,] { { 4.0 } }]);
GaussianMixture fitted = new GaussianFamily().Fit(truth.Sample(5000, new Random(1)), 1, new() { NumberOfClusters = 2 });
Console.WriteLine($"The second mean is {fitted.GetMean(1)[0]:F0}.");
