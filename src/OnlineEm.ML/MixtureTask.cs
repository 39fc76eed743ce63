namespace OnlineEm.ML;

/// <summary>The catalog that a trainer came from, whose conventions the output columns follow.</summary>
internal enum MixtureTask
{
    Clustering,
    Regression,
    AnomalyDetection,
    MulticlassClassification,
}
