using Papers;
using Streams;

return Experiment.Invoke(
    args,
    "Learning from a drifting stream, and finding anomalies.",
    Experiment.Command("drift", "Follows a stream whose groups move, go and come.", Drift.Run),
    Experiment.Command(
        "digits",
        "Finds an unseen digit, beside ML.NET's RandomizedPca.",
        UnseenDigits.Run,
        "The folder of MNIST's four IDX files"
    )
);
