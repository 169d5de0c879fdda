using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// The columns of a result in Parquet. Ids are held as numbers or as text, and get back the type that their table had.
/// If it had none, or some id does not fit, they get the plainest type that holds them all.
/// </summary>
internal sealed class ResultColumns(RunContext run, VertexIds ids)
{
    /// <summary>Names that are not UTF-8 go out as they came in, and not as the hexadecimal of a binary.</summary>
    private static readonly IdType Bytes = new(IdKind.Binary);

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdef"u8);

    public WrittenColumn[] Around(string title, NativeArray<uint> values)
    {
        var valueColumn = new WrittenColumn(title, new(IdKind.Signed, 32), (page, row) => Add(page, values[row]));
        if (!ids.HaveKinds)
            return [IdColumn(), valueColumn];
        var kinds = TextColumn(IFieldRows.KindTitle, vertex =>
        {
            KindedNames.Split(ids.NameOf(vertex), out var kind);
            return kind;
        });
        return [IdColumn(), valueColumn, kinds];
    }

    private WrittenColumn IdColumn()
    {
        IdType[] numeric = [IdType.Int64, new(IdKind.Unsigned, 64)];
        IdType[] candidates = ids.Type switch
        {
            null => numeric,
            { Kind: IdKind.Text or IdKind.Uuid or IdKind.Binary } own => [own],
            { } own => [own, .. numeric],
        };
        foreach (var type in candidates.Where(type => type.Kind != IdKind.Text))
        {
            if (All(vertex => TryAdd(page: null, type, vertex)))
                return new WrittenColumn("id", type, (page, vertex) => TryAdd(page, type, vertex));
        }
        return TextColumn("id", TextOf);
    }

    private WrittenColumn TextColumn(string title, Func<uint, ReadOnlySpan<byte>> textOf) => new(
        title, All(vertex => Utf8.IsValid(textOf(vertex))) ? IdType.Text : Bytes, (page, vertex) =>
        {
            var text = textOf(vertex);
            Add(page, text.Length);
            page.AddRange(text);
        });

    private bool All(Func<uint, bool> holds)
    {
        bool hasFailed = false;
        run.Team.For(ids.Count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end && !hasFailed; vertex++)
            {
                if (!holds(vertex))
                    hasFailed = true;
            }
        });
        return !hasFailed;
    }

    private ReadOnlySpan<byte> TextOf(uint vertex) =>
        !ids.AreNames ? System.Text.Encoding.ASCII.GetBytes(ids.TextOf(vertex))
        : ids.HaveKinds ? KindedNames.Split(ids.NameOf(vertex), out _)
        : ids.NameOf(vertex);

    /// <summary>Only for digits that come back as they were written, so that 007 and 7 stay apart.</summary>
    private Int128? WholeOf(uint vertex)
    {
        if (!ids.AreNames)
            return ids.NumberOf(vertex);
        var text = TextOf(vertex);
        var digits = text is [(byte)'-', .. var rest] ? rest : text;
        bool isPlain = !digits.ContainsAnyExceptInRange((byte)'0', (byte)'9')
            && (digits is not [(byte)'0', ..] || text.Length == 1);
        return isPlain && Int128.TryParse(text, CultureInfo.InvariantCulture, out var whole) ? whole : null;
    }

    /// <summary>Whether the id fits the type. Without a page that is all.</summary>
    private bool TryAdd(NativeList<byte>? page, IdType type, uint vertex) => type.Kind switch
    {
        IdKind.Uuid => TryAddUuid(page, TextOf(vertex)),
        IdKind.Binary => TryAddBinary(page, type.Size, TextOf(vertex)),
        _ => WholeOf(vertex) is { } whole && TryAddWhole(page, type, whole),
    };

    private static bool TryAddWhole(NativeList<byte>? page, IdType type, Int128 whole)
    {
        var (kind, size) = type;
        bool fits = kind switch
        {
            IdKind.Signed => whole >= -(Int128.One << (size - 1)) && whole < Int128.One << (size - 1),
            IdKind.Unsigned => whole >= 0 && whole < Int128.One << size,
            IdKind.Real => (Int128)(size > 32 ? (double)whole : (float)whole) == whole,
            _ => Math.Abs((double)whole) < Math.Pow(10, size),
        };
        if (!fits || page == null)
            return fits;
        if (kind == IdKind.Decimal)
            Add(page, BinaryPrimitives.ReverseEndianness(whole));
        else if (size > 32)
            Add(page, kind == IdKind.Real ? BitConverter.DoubleToUInt64Bits((double)whole) : (ulong)whole);
        else
            Add(page, kind == IdKind.Real ? BitConverter.SingleToUInt32Bits((float)whole) : (uint)whole);
        return true;
    }

    private static bool TryAddUuid(NativeList<byte>? page, ReadOnlySpan<byte> text)
    {
        const int Letters = 36;
        Span<byte> bytes = stackalloc byte[16];
        bool hasCapitals = text.ContainsAnyInRange((byte)'A', (byte)'F');
        if (text.Length != Letters || hasCapitals || !Guid.TryParse(text, out var uuid))
            return false;
        uuid.TryWriteBytes(bytes, bigEndian: true, out _);
        page?.AddRange(bytes);
        return true;
    }

    /// <param name="size">0 if the lengths vary.</param>
    private static bool TryAddBinary(NativeList<byte>? page, int size, ReadOnlySpan<byte> hexadecimal)
    {
        int length = hexadecimal.Length / 2;
        bool fits = hexadecimal.Length == 2 * (size > 0 ? size : length) && !hexadecimal.ContainsAnyExcept(HexDigits);
        if (!fits || page == null)
            return fits;
        if (size == 0)
            Add(page, length);
        Convert.FromHexString(hexadecimal, page.Resize(page.Count + length).Span[^length..], out _, out _);
        return true;
    }

    private static void Add<T>(NativeList<byte> page, T value) where T : unmanaged =>
        page.AddRange(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));
}
