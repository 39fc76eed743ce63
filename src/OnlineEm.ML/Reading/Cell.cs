namespace OnlineEm.ML.Reading;

/// <summary>One value of a table's row: a scalar column, or a slot of a vector.</summary>
/// <param name="Name">What messages and the fitted mixture call it.</param>
/// <param name="IsText">Whether it holds the code of a text.</param>
/// <param name="Model">The model that the options give it by name, or else automatic.</param>
/// <param name="IsCategory">Whether its type makes it a category: text, a key or a Boolean.</param>
internal sealed record Cell(string Name, bool IsText, ColumnModel Model, bool IsCategory)
{
    /// <summary>A table family with the cells' models: those given by name, or else its own, or else the types'.</summary>
    public static MixtureFamily ApplyTo(MixtureFamily family, Cell[] cells)
    {
        if (family is not TableFamily table || cells.Length == 0)
        {
            return family;
        }

        table.CheckSize(cells.Length, 1);
        IEnumerable<double> models = cells.Select((cell, j) => (double)cell.ModelGiven(table.Columns.ElementAtOrDefault(j)));
        return table.With([.. table.Settings.SkipLast(table.Columns.Count).Select(setting => setting.Value), .. models], []);
    }

    private ColumnModel ModelGiven(ColumnModel byPosition)
    {
        ColumnModel model = Model == ColumnModel.Automatic ? byPosition : Model;
        return IsText && model is (ColumnModel.Number or ColumnModel.SkewedNumber)
            ? throw new ArgumentException(
                $"The column '{Name}' holds text, so it cannot be modelled as a number. Convert it first, with ConvertType.")
            : model == ColumnModel.Automatic && IsCategory ? ColumnModel.Category
            : model;
    }
}
