using OnlineEm.Kernels;

namespace OnlineEm.Model;

/// <summary>Sufficient statistics, as a value apart from any model: they can be scaled, merged and saved.</summary>
/// <remarks>
/// Each component has a mass, the total responsibility that it took, and its statistics per unit of mass. Forgetting
/// therefore scales the masses alone, and a component that gets no rows keeps its statistics exactly.
/// </remarks>
internal sealed class Statistics(StatisticLayout layout, int count, bool hasNoise = false, double observationMass = 0)
{
    /// <summary>[components].</summary>
    public double[] Masses { get; } = new double[count];

    /// <summary>[components, layout length].</summary>
    public double[] Values { get; } = new double[count * layout.Length];

    /// <summary>The responsibility that the noise component took.</summary>
    public double NoiseMass { get; set; }

    /// <summary>The weighted log-likelihood of the rows, each under the model of its own E-step.</summary>
    public double LogLikelihood { get; set; }

    /// <summary>The number of rows, whatever their weights.</summary>
    public long Rows { get; set; }

    public double TotalMass => Kernel.Native.Sum(Masses) + NoiseMass;

    public double MeanLogLikelihood => LogLikelihood / TotalMass;

    /// <summary>The mass of one observation: weights are frequencies if their mean is above 1, and otherwise relative.</summary>
    /// <remarks>So neither a histogram nor weights that sum to 1 look like too few rows.</remarks>
    public double MassPerObservation => observationMass > 0 ? observationMass : Rows == 0 ? 1 : Math.Min(1, TotalMass / Rows);

    public Span<double> this[int component] => Values.AsSpan(component * layout.Length, layout.Length);

    /// <summary>How many observations a component's mass amounts to.</summary>
    public double Observations(int component) => Masses[component] / MassPerObservation;

    /// <summary>The components' masses and then, if there is a noise component, its mass.</summary>
    public double[] AllMasses() => hasNoise ? [.. Masses, NoiseMass] : Masses;

    public void SetAllMasses(ReadOnlySpan<double> masses)
    {
        masses[..count].CopyTo(Masses);
        NoiseMass = hasNoise ? masses[count] : 0;
    }

    public void Clear()
    {
        Array.Clear(Masses);
        (LogLikelihood, NoiseMass, Rows) = (0, 0, 0);
    }

    public void Scale(double factor)
    {
        foreach (ref double mass in Masses.AsSpan())
        {
            mass *= factor;
        }

        LogLikelihood *= factor;
        NoiseMass *= factor;
    }

    /// <summary>Merges in <paramref name="factor"/> times the other statistics.</summary>
    public void Add(Statistics other, double factor = 1)
    {
        for (int k = 0; k < count; k++)
        {
            Add(k, factor * other.Masses[k], other[k]);
        }

        LogLikelihood += factor * other.LogLikelihood;
        NoiseMass += factor * other.NoiseMass;
        Rows += other.Rows;
    }

    public void Add(int component, double mass, ReadOnlySpan<double> values)
    {
        if (mass <= 0)
        {
            return;
        }

        if (Masses[component] == 0)
        {
            values.CopyTo(this[component]);
        }
        else
        {
            layout.Blend(this[component], values, mass / (Masses[component] + mass));
        }

        Masses[component] += mass;
    }

    /// <summary>Takes out statistics that were merged in before.</summary>
    /// <remarks>A component that would keep under a tenth of its mass is emptied.</remarks>
    public void Remove(Statistics part)
    {
        for (int k = 0; k < count; k++)
        {
            double left = Masses[k] - part.Masses[k];
            if (part.Masses[k] > 0 && left > 0.1 * Masses[k])
            {
                layout.Blend(this[k], part[k], -part.Masses[k] / left);
            }

            Masses[k] = left > 0.1 * Masses[k] ? left : 0;
        }
    }

    public void CopyFrom(Statistics other)
    {
        other.Masses.CopyTo(Masses, 0);
        other.Values.CopyTo(Values, 0);
        LogLikelihood = other.LogLikelihood;
        (NoiseMass, Rows) = (other.NoiseMass, other.Rows);
    }

    /// <summary>All the components merged into one.</summary>
    public Statistics Pooled()
    {
        Statistics whole = Select([0]);
        for (int k = 1; k < count; k++)
        {
            whole.Add(0, Masses[k], this[k]);
        }

        return whole;
    }

    /// <summary>A copy with the other's components after its own.</summary>
    public Statistics Append(Statistics other)
    {
        var joined = new Statistics(layout, count + other.Masses.Length, hasNoise, observationMass);
        (joined.NoiseMass, joined.Rows) = (NoiseMass + other.NoiseMass, Rows + other.Rows);
        ((double[])[.. Masses, .. other.Masses]).CopyTo(joined.Masses, 0);
        ((double[])[.. Values, .. other.Values]).CopyTo(joined.Values, 0);
        return joined;
    }

    public Statistics Clone() => Select([.. Enumerable.Range(0, count)]);

    /// <summary>A copy with the listed components, in the order given.</summary>
    public Statistics Select(ReadOnlySpan<int> components)
    {
        var selected = new Statistics(layout, components.Length, hasNoise, observationMass);
        (selected.LogLikelihood, selected.Rows) = (LogLikelihood, Rows);
        selected.NoiseMass = components.Length == count ? NoiseMass : 0;
        for (int k = 0; k < components.Length; k++)
        {
            selected.Masses[k] = Masses[components[k]];
            this[components[k]].CopyTo(selected[k]);
        }

        return selected;
    }
}
