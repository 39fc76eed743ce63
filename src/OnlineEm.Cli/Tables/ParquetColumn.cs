using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Schema;

namespace OnlineEm.Cli.Tables;

/// <summary>One column of a Parquet file, which holds one row group at a time.</summary>
internal abstract class ParquetColumn(DataField field)
{
    public DataField Field { get; } = field;

    /// <summary>The memory that each row takes, without any text.</summary>
    public abstract int BytesPerRow { get; }

    /// <summary>Null for a field that does not give each row one number, flag, date or text.</summary>
    public static ParquetColumn? For(DataField field, TypedRows output)
    {
        ParquetColumn Number<T>()
            where T : struct, ISpanFormattable => new Of<T>(field, output.WriteNumber);
        ParquetColumn Other<T>(Func<T, object> convert)
            where T : struct => new Of<T>(field, value => output.Write(convert(value)));

        // A time of day is a count of units since midnight.
        object Time(long count) =>
            TimeSpan.FromTicks(
                ((TimeDataField)field).Precision switch
                {
                    TimeUnitPrecision.Millis => count * TimeSpan.TicksPerMillisecond,
                    TimeUnitPrecision.Micros => count * TimeSpan.TicksPerMicrosecond,
                    _ => count / TimeSpan.NanosecondsPerTick,
                }
            );

        return field.MaxRepetitionLevel > 0
            ? null
            : Type.GetTypeCode(field.ClrType) switch
            {
                TypeCode.Int32 when field is TimeDataField => Other<int>(count => Time(count)),
                TypeCode.Int64 when field is TimeDataField => Other<long>(Time),
                TypeCode.Double => Number<double>(),
                TypeCode.Single => Number<float>(),
                TypeCode.Decimal => Number<decimal>(),
                TypeCode.SByte => Number<sbyte>(),
                TypeCode.Byte => Number<byte>(),
                TypeCode.Int16 => Number<short>(),
                TypeCode.UInt16 => Number<ushort>(),
                TypeCode.Int32 => Number<int>(),
                TypeCode.UInt32 => Number<uint>(),
                TypeCode.Int64 => Number<long>(),
                TypeCode.UInt64 => Number<ulong>(),
                TypeCode.Boolean => Other<bool>(flag => flag),
                TypeCode.DateTime => Other<DateTime>(moment => moment),
                _ when field.ClrType == typeof(Guid) => Other<Guid>(id => id),
                _ when field.ClrType == typeof(ReadOnlyMemory<char>) || field.ClrType == typeof(string) =>
                    new Of<ReadOnlyMemory<char>>(field, text => output.WriteText(text.Span)),
                _ => null,
            };
    }

    public abstract void Load(ParquetRowGroupReader group);

    /// <summary>Writes a row's cell, or returns false if it is null. The rows must come in order.</summary>
    public abstract bool TryWrite(int row);

    private sealed class Of<T>(DataField field, Action<T> write) : ParquetColumn(field)
        where T : struct
    {
        // Only the values that are not null are stored. A row has one if its definition level is the highest.
        private T[] _values = [];
        private int[] _levels = [];
        private int _next;

        public override int BytesPerRow => Unsafe.SizeOf<T>() + sizeof(int);

        public override void Load(ParquetRowGroupReader group)
        {
            int rows = (int)group.RowCount;
            if (_values.Length < rows)
            {
                (_values, _levels) = (new T[rows], new int[rows]);
            }

            Memory<int>? levels = Field.MaxDefinitionLevel > 0 ? _levels.AsMemory(0, rows) : default(Memory<int>?);
            group.ReadRawAsync(Field, _values.AsMemory(0, rows), levels, null).AsTask().GetAwaiter().GetResult();
            _next = 0;
        }

        public override bool TryWrite(int row)
        {
            bool hasValue = _levels[row] == Field.MaxDefinitionLevel;
            if (hasValue)
            {
                write(_values[_next++]);
            }

            return hasValue;
        }
    }
}
