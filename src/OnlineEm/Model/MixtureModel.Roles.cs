using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

// What the user has said of the components: their classes, and the parameters that they do not learn.
internal sealed partial class MixtureModel
{
    /// <summary>[components], or empty if nothing has been said of any.</summary>
    public Role[] Roles
    {
        get;
        set
        {
            field = Array.TrueForAll(value, role => role == default) ? [] : value;
            HasClasses = Array.Exists(value, role => role.Label > 0);
            HasFixed = Array.Exists(value, role => role.Fixed != FixedParts.None);
            _fixedParameters = value.Sum(role => role.FixedDistribution switch
            {
                FixedParts.Distribution => OwnParameters,
                FixedParts.Covariance => OwnParameters - Width,
                FixedParts.Mean => Width,
                _ => 0,
            }) + Math.Min(Count - 1, value.Count(role => role.Fixed.HasFlag(FixedParts.Weight)));

            // One component's gate is only the reference for the others', so holding it takes no freedom away.
            _fixedParameters -= HasFixed && Family.HasGatedWeights ? Width : 0;
        }
    } = [];

    public bool HasClasses { get; private set; }

    public bool HasFixed { get; private set; }

    /// <summary>Whether a component may take another's place, as in a split-and-merge move.</summary>
    public bool AreInterchangeable => Roles.Length == 0 && Only<IVariational>() is null;

    public Role RoleOf(int component) => Roles.Length == 0 ? default : Roles[component];

    private static double[] SharesOf(Statistics statistics) =>
        Array.ConvertAll(statistics.Masses, mass => mass / Kernel.Native.Sum(statistics.Masses));

    /// <summary>Gives each labelled row no chance of the components of other classes.</summary>
    private void ApplyLabels(RowRange rows, Columns<double> scores)
    {
        Span<int> labels = stackalloc int[rows.Count];
        for (int i = 0; i < labels.Length; i++)
        {
            labels[i] = rows.LabelAt(i);
        }

        for (int k = 0; k < Count; k++)
        {
            Span<double> own = scores[k];
            for (int i = 0, label = Roles[k].Label; i < labels.Length; i++)
            {
                own[i] = labels[i] == 0 || labels[i] == label ? own[i] : double.NegativeInfinity;
            }
        }
    }

    /// <summary>A copy of the statistics, with those of a component whose mean alone is fixed taken about that mean.</summary>
    private Statistics AboutFixedMeans(Statistics statistics)
    {
        Statistics centred = statistics.Clone();
        for (int k = 0; k < Count; k++)
        {
            if (Roles[k].FixedDistribution == FixedParts.Mean)
            {
                Only<IPartlyFixable>()!.CentreOnMean(k, centred[k]);
            }
        }

        return centred;
    }

    /// <summary>Puts back a block's fixed parameters, from a copy made before the M-step.</summary>
    private void RestoreFixed(Block block, ReadOnlySpan<double> before)
    {
        for (int k = 0, length = before.Length / Count; k < Count; k++)
        {
            Range kept = Roles[k].FixedDistribution switch
            {
                FixedParts.Distribution => ..,
                FixedParts.Covariance => Width..,
                FixedParts.Mean => ..Width,
                _ => ..0,
            };
            before.Slice(k * length, length)[kept].CopyTo(block.ParametersOf(k)[kept]);
        }
    }
}
