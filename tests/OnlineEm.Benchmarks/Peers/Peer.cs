namespace OnlineEm.Benchmarks.Peers;

/// <summary>Another mixture library.</summary>
internal abstract class Peer(string name)
{
    public string Name => name;

    /// <summary>Whether the peer is left out of the largest workloads, on which it is far from the fastest.</summary>
    public bool IsSlow => name is "mclust" or "NumFlat";

    public bool IsSingle { get; protected init; }

    /// <summary>The peers that work here. The others are named, with what they need.</summary>
    public static Peer[] Installed()
    {
        Peer[] all =
        [
            ProcessPeer.ScikitLearn, ProcessPeer.Armadillo, ProcessPeer.Mclust, new NumFlatPeer(),
            ProcessPeer.ScikitLearn.InSingles(), ProcessPeer.Armadillo.InSingles(),
        ];
        return [.. all.Where(peer => peer.Prepare())];
    }

    /// <summary>Times <see cref="Workload.Passes"/> passes from the start, or gives null if the peer has no such model.</summary>
    public abstract Measurement? Pass(Workload workload, GaussianMixture start);

    /// <summary>Whether the peer works here. If not, this says so.</summary>
    public virtual bool Prepare() => true;
}
