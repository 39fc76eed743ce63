using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Shared;

/// <summary>The handwritten digits of LeCun, Cortes and Burges: the training set, then the test set.</summary>
/// <param name="Images">[images][784], from 0 to 255.</param>
/// <param name="Digits">[images].</param>
internal sealed record Mnist(float[][] Images, byte[] Digits)
{
    public const int Pixels = 28 * 28;

    /// <summary>Reads the four IDX files, gzipped or not.</summary>
    public static Mnist Load(string folder)
    {
        string[] sets = ["train", "t10k"];
        float[][] images =
        [
            .. sets.SelectMany(set => Read(folder, $"{set}-images-idx3-ubyte", dimensions: 3, Pixels).Chunk(Pixels))
                .Select(image => Array.ConvertAll(image, pixel => (float)pixel)),
        ];
        byte[] digits = [.. sets.SelectMany(set => Read(folder, $"{set}-labels-idx1-ubyte", dimensions: 1, 1))];
        return images.Length == digits.Length
            ? new Mnist(images, digits)
            : throw new InvalidDataException(
                $"'{folder}' has {images.Length} images but {digits.Length} labels. Download MNIST again."
            );
    }

    /// <summary>Exact PCA, centred and not scaled, as in the mini-batch paper.</summary>
    public double[][] PrincipalComponents(int count)
    {
        double[] cells = [.. Images.SelectMany(image => image).Select(pixel => (double)pixel)];
        GaussianMixture all = new GaussianFamily().Fit(cells, Pixels, new() { NumberOfClusters = 1, MemoryBudget = 1L << 30 });
        double[] mean = all.GetMean(0);
        double[][] axes =
        [
            .. CreateMatrix
                .DenseOfArray(all.GetCovariance(0))
                .Evd(Symmetricity.Symmetric)
                .EigenVectors.ToColumnArrays()
                .TakeLast(count)
                .Reverse(),
        ];
        return
        [
            .. Images
                .AsParallel()
                .AsOrdered()
                .Select(image => image.Select((pixel, j) => pixel - mean[j]).ToArray())
                .Select(centred => Array.ConvertAll(axes, axis => TensorPrimitives.Dot<double>(axis, centred))),
        ];
    }

    private static byte[] Read(string folder, string name, int dimensions, int bytesPerItem)
    {
        string path = Path.Combine(folder, name);
        path =
            File.Exists(path) ? path
            : File.Exists(path + ".gz") ? path + ".gz"
            : throw new FileNotFoundException(
                $"'{folder}' has no {name} or {name}.gz. Name the folder that holds MNIST's four IDX files."
            );
        using Stream file = File.OpenRead(path);
        using Stream source = path.EndsWith(".gz", StringComparison.Ordinal)
            ? new GZipStream(file, CompressionMode.Decompress)
            : file;
        using var all = new MemoryStream();
        source.CopyTo(all);
        ReadOnlySpan<byte> bytes = all.GetBuffer().AsSpan(0, (int)all.Length);

        // The header is a type code and the number of dimensions, then the size of each.
        int header = 4 + (4 * dimensions);
        bool valid =
            bytes.Length >= header
            && BinaryPrimitives.ReadInt32BigEndian(bytes) == 0x800 + dimensions
            && (long)BinaryPrimitives.ReadInt32BigEndian(bytes[4..]) * bytesPerItem == bytes.Length - header;
        return valid
            ? bytes[header..].ToArray()
            : throw new InvalidDataException($"'{path}' is not a whole MNIST file. Download it again.");
    }
}
