using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>A covariance as its whitening matrix W, with W Σ W' = I.</summary>
internal abstract class CovarianceFactor
{
    /// <summary>log |Σ|.</summary>
    public double LogDeterminant { get; protected set; }

    /// <summary>The number of columns whose variance was raised to its floor.</summary>
    public int FlooredColumns { get; protected set; }

    /// <summary>W, as its diagonal or as <see cref="Panels"/>.</summary>
    public abstract ReadOnlySpan<double> Whitening { get; }

    /// <summary>Writes the diagonal of the inverse of the covariance.</summary>
    public abstract void GetPrecisions(Span<double> precisions);

    /// <summary>Factorises a covariance, flooring each column's variance conditional on the columns before it.</summary>
    public abstract void Factorize(ReadOnlySpan<double> covariance, ReadOnlySpan<double> floors);

    /// <summary>The squared Mahalanobis distance of each row from the mean.</summary>
    public abstract void Distances(Columns<double> rows, ReadOnlySpan<double> mean, Span<double> distances);

    /// <summary>The squared Mahalanobis distance of one row from the mean.</summary>
    public abstract double Distance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean);

    /// <summary>Multiplies a deviation from the mean by W.</summary>
    public abstract Formula Whiten(Formula deviation);

    /// <summary>Multiplies by the inverse of the covariance.</summary>
    public abstract void Solve(ReadOnlySpan<double> vector, Span<double> solution);

    /// <summary>The precision (inverse variance) of a column, conditional on all the other observed columns.</summary>
    /// <param name="column">An observed column.</param>
    /// <param name="missing">The columns that are not observed.</param>
    /// <param name="covariance">Their conditional covariance, from <see cref="Complete"/>.</param>
    public abstract double PrecisionOf(int column, ReadOnlySpan<int> missing, ReadOnlySpan<double> covariance);

    /// <summary>Fills in a row's missing cells with their means given its other cells.</summary>
    /// <param name="row">The row, which is changed.</param>
    /// <param name="missing">The columns to fill in, ascending.</param>
    /// <param name="mean">The mean of the distribution.</param>
    /// <param name="covariance">Receives their conditional covariance: [missing, missing], or [missing] if diagonal.</param>
    /// <returns>The log-determinant of that covariance.</returns>
    public abstract double Complete(
        Span<double> row, ReadOnlySpan<int> missing, ReadOnlySpan<double> mean, Span<double> covariance);

    /// <summary>Multiplies by the inverse of W in place, which gives white noise this covariance.</summary>
    public abstract void Colour(Span<double> noise);

    /// <summary>The covariance in force, floors included, as a square matrix.</summary>
    public abstract double[,] ToMatrix();
}
