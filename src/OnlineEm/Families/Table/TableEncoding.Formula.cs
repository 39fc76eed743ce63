using OnlineEm.Formulas;

namespace OnlineEm.Families.Table;

// The encoding as a formula.
internal sealed partial class TableEncoding
{
    public (Formula Encoded, Formula LogJacobian) Encode(Formula row)
    {
        Formula[] cells = Array.ConvertAll(_sources, source => row.Columns(source, 1));
        Formula logJacobian = 0;
        foreach (int j in _warped)
        {
            (cells[j], Formula logSlope) = PlanAt(j).Warp!.ApplyWithLogSlope(cells[j]);
            logJacobian += cells[j].IsNaN().Then(0, logSlope);
        }

        foreach (IGrouping<int, int> set in _indicators.GroupBy(j => Plans[j].Position))
        {
            cells[set.Key] = LevelOf(row.Columns(set), [.. set.Select(j => Plans[j])]);
        }

        if (Numbers == 0)
        {
            return (Formula.Join(cells), logJacobian);
        }

        Formula numbers = ((Formula.Join(cells[..Numbers]) - _centres) / _spreads).Within(Largest);
        return (Formula.Join([numbers, .. cells[Numbers..]]), logJacobian - numbers.IsNaN().Then(0, _logSpreads).Sum());
    }

    // A second indicator that is on leaves the level unknown. So does a stray value, and a gap if none is on.
    private static Formula LevelOf(Formula indicators, ColumnPlan[] plans)
    {
        Formula Each(Func<ColumnPlan, double> get) => Formula.Constant(plans.Length, j => get(plans[j]));
        Condition isOn = indicators.Is(Each(plan => plan.Indicator.On)), isMissing = indicators.IsNaN();
        Condition isStray = !(isOn | isMissing | indicators.Is(Each(plan => plan.Indicator.Off)));
        Formula on = isOn.Indicator().Sum();
        Condition isUnknown = (on > 1) | isStray.Any() | (on.Is(0) & isMissing.Any());
        return isUnknown.Then(double.NaN, isOn.Then(Each(plan => plan.Indicator.Level), 0).Sum());
    }
}
