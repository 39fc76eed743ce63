using Papers;

return Experiment.Invoke(
    args,
    "Reproduces the experiments of the papers behind OnlineEm.",
    MnistPipeline.Command(),
    MnistPipeline.ScoreCommand(),
    Experiment.Command(
        "regression",
        "Cappé and Moulines: EM5, OL1, OL06 and OL06a on a mixture of regressions.",
        CappeMoulines.Regression
    ),
    Experiment.Command(
        "titterington",
        "Cappé and Moulines: online EM against Titterington's recursion.",
        CappeMoulines.Titterington
    ),
    Experiment.Command(
        "mini-batch-normals",
        "Nguyen, Forbes and McLachlan: the Iris and Wreath studies.",
        MiniBatchStudies.Normals
    ),
    Experiment.Command(
        "mini-batch-others",
        "Nguyen, Forbes and McLachlan: exponential and Poisson mixtures.",
        MiniBatchStudies.Others
    ),
    Experiment.Command(
        "mnist-table",
        "Nguyen, Forbes and McLachlan: Table 1.",
        MnistTable.Run,
        "The folder of MNIST's four IDX files"
    ),
    Experiment.Command("trajectories", "Nguyen and Forbes: gamma, Student, beta and Boltzmann mixtures.", NguyenForbes.Run),
    Experiment.Command("multinomial", "Brochu, de Freitas and Bao: both synthetic studies.", Brochu.Synthetic),
    Experiment.Command(
        "text",
        "Brochu, de Freitas and Bao: BOEM against batch EM on a corpus.",
        Brochu.Text,
        "Lines of a label, a tab and a text"
    ),
    Experiment.Command("sem-saem", "Celeux and Diebolt: Tables 1 to 3.", CeleuxDiebolt.Tables),
    Experiment.Command(
        "selection",
        "Choosing the number of clusters on the design of Celeux and Diebolt.",
        CeleuxDiebolt.Selection
    )
);
