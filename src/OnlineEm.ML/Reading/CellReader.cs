using System.Numerics;
using System.Runtime.CompilerServices;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>Reads a column of any numeric type, scalar or vector, as doubles. It allocates nothing per row.</summary>
internal abstract class CellReader
{
    public static CellReader For(DataViewRow row, DataViewSchema.Column column) =>
        Type.GetTypeCode(((column.Type as VectorDataViewType)?.ItemType ?? column.Type).RawType) switch
        {
            TypeCode.Single => Create<float, float>(row, column),
            TypeCode.Double => Create<double, double>(row, column),
            TypeCode.Boolean => Create<bool, byte>(row, column),
            TypeCode.Byte => Create<byte, byte>(row, column),
            TypeCode.SByte => Create<sbyte, sbyte>(row, column),
            TypeCode.Int16 => Create<short, short>(row, column),
            TypeCode.UInt16 => Create<ushort, ushort>(row, column),
            TypeCode.Int32 => Create<int, int>(row, column),
            TypeCode.UInt32 => Create<uint, uint>(row, column),
            TypeCode.Int64 => Create<long, long>(row, column),
            _ => Create<ulong, ulong>(row, column),
        };

    /// <summary>The column's cells in the current row, valid until the next call.</summary>
    public abstract Row Read();

    private static CellReader Create<TStored, TNumber>(DataViewRow row, DataViewSchema.Column column)
        where TStored : struct
        where TNumber : struct, INumberBase<TNumber> =>
        column.Type is VectorDataViewType
            ? new VectorReader<TStored, TNumber>(row.GetGetter<VBuffer<TStored>>(column))
            : new ScalarReader<TStored, TNumber>(row.GetGetter<TStored>(column));

    // TNumber has the same bits as TStored. They differ only for Booleans, which are not numbers to the compiler.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double ToDouble<TStored, TNumber>(TStored value)
        where TStored : struct
        where TNumber : struct, INumberBase<TNumber> => double.CreateTruncating(Unsafe.BitCast<TStored, TNumber>(value));

    private sealed class ScalarReader<TStored, TNumber>(ValueGetter<TStored> getter) : CellReader
        where TStored : struct
        where TNumber : struct, INumberBase<TNumber>
    {
        private double _cell;

        public override Row Read()
        {
            TStored value = default;
            getter(ref value);
            _cell = ToDouble<TStored, TNumber>(value);
            return new Row(new ReadOnlySpan<double>(in _cell));
        }
    }

    private sealed class VectorReader<TStored, TNumber>(ValueGetter<VBuffer<TStored>> getter) : CellReader
        where TStored : struct
        where TNumber : struct, INumberBase<TNumber>
    {
        private VBuffer<TStored> _buffer;
        private double[] _cells = [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override Row Read()
        {
            getter(ref _buffer);
            ReadOnlySpan<TStored> values = _buffer.GetValues();
            if (_cells.Length < values.Length)
            {
                _cells = new double[Math.Max(values.Length, Math.Min(2 * _cells.Length, _buffer.Length))];
            }

            Span<double> cells = _cells.AsSpan(0, values.Length);
            for (int i = 0; i < values.Length; i++)
            {
                cells[i] = ToDouble<TStored, TNumber>(values[i]);
            }

            return _buffer.IsDense ? new Row(cells) : new Row(_buffer.Length, cells, _buffer.GetIndices());
        }
    }
}
