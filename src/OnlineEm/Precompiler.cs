using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// Compiles the later stages of a process's first fit on a second core, while the first reads and measures the rows.
/// </summary>
/// <remarks>Most of a first fit is spent in the JIT compiler, one method after another. Results do not depend on this.</remarks>
internal static class Precompiler
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    private static int _hasBegun;

    public static void Begin(FitOptions options, int width)
    {
        if ((options.NumberOfThreads ?? Environment.ProcessorCount) > 1 && RuntimeFeature.IsDynamicCodeCompiled
            && Interlocked.Exchange(ref _hasBegun, 1) == 0)
        {
            bool isNarrow = width <= Kernel.MostNarrowColumns;
            new Thread(() => Compile(isNarrow)) { IsBackground = true, Name = "OnlineEm compiler" }.Start();
        }
    }

    // In about the order in which a fit needs them.
    private static void Compile(bool isNarrow)
    {
        try
        {
            Type[] types =
            [
                typeof(KMeans), typeof(EStep), typeof(MixtureModel), typeof(Tile), Transposer.Native.GetType(),
                TileKernel<double>.Native.GetType(), typeof(SingleTile), SingleKernel.Native.GetType(),
                TileKernel<float>.Native.GetType(), typeof(MoveFinder), typeof(Ascent), typeof(Outcome), typeof(Diagnostics),
            ];
            foreach (Type type in types)
            {
                Compile(type, skipped: isNarrow ? nameof(SingleKernel.Scatter) : nameof(TileKernel<>.NarrowScatter));
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // A method that cannot be compiled fails where it is called, if it ever is. Here that would end the process.
        }
    }

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A method that was trimmed needs no compiling.")]
    private static void Compile(Type type, string skipped)
    {
        RuntimeTypeHandle[] arguments = new RuntimeTypeHandle[type.GenericTypeArguments.Length];
        for (int i = 0; i < arguments.Length; i++)
        {
            arguments[i] = type.GenericTypeArguments[i].TypeHandle;
        }

        foreach (MethodInfo method in type.GetMethods(Declared))
        {
            bool isInlined = (method.MethodImplementationFlags & MethodImplAttributes.AggressiveInlining) != 0;
            if (!(method.IsAbstract || method.IsGenericMethodDefinition || method.IsSpecialName || isInlined
                || method.Name == skipped))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle, arguments);
            }
        }
    }
}
