using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.AspNetCore.Hosting;

/// <summary>The model being served, and the rows that it has scored. Those outlast its own learning, but not a new zip.</summary>
internal sealed record LiveModel(ServedModel Model, RecentRows Recent);
