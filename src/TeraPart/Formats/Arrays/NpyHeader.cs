using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace TeraPart.Formats;

/// <summary>What a NumPy array file says of itself. It is Python text, which is searched and never evaluated.</summary>
internal sealed class NpyHeader
{
    private const int MostBytes = 1 << 20;
    private const string Damaged = "the array's header is damaged; save or fetch the file again";

    private readonly Func<string, InvalidInputException> _error;

    /// <param name="peek">Gives the first so many bytes of the file, or all if it is shorter.</param>
    public NpyHeader(Func<int, ReadOnlyMemory<byte>> peek, Func<string, InvalidInputException> error)
    {
        _error = error;
        (string text, DataStart) = ReadText(peek);
        // A list in place of the type describes records.
        HasRecords = Entry(text, "descr", ':', '\'')?.Contains('[', StringComparison.Ordinal) ?? false;
        TypeName = HasRecords ? "" : Entry(text, "descr", '\'', '\'') ?? throw error(Damaged);
        IsByColumn = Entry(text, "fortran_order", ':', ',')?.Trim(' ', '}', '\n') switch
        {
            "True" => true,
            "False" => false,
            _ => throw error(Damaged),
        };
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        string lengths = Entry(text, "shape", '(', ')') ?? throw error(Damaged);
        Shape = Array.ConvertAll(lengths.Split(',', Tidy), LengthOf);
    }

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public long DataStart { get; }

    /// <summary>As NumPy spells it. Empty for records.</summary>
    public string TypeName { get; }

    public bool HasRecords { get; }

    public bool IsByColumn { get; }

    public IReadOnlyList<long> Shape { get; }

    /// <summary>Refuses any items but numbers and truth values.</summary>
    public NumberType RequireNumbers()
    {
        const string Convert = "convert it, as with array.astype('int64')";
        return NumberType.Parse(TypeName) ?? throw _error(TypeName switch
        {
            _ when HasRecords => "the array holds records, and so neither numbers nor truth values; "
                + "put its fields side by side, as with numpy.column_stack([array[f] for f in array.dtype.names])",
            [_, 'O', ..] => "the array holds neither numbers nor truth values, but Python objects; "
                + $"they are pickled, and a pickle could run code and is never opened; {Convert}",
            [_, 'U' or 'S', ..] => $"the array holds neither numbers nor truth values, but text; {Convert}, "
                + "or write it as CSV",
            [_, 'f' or 'c', ..] => $"the array holds floats of extended precision, which are not read; {Convert}",
            _ => $"the array holds neither numbers nor truth values; {Convert}",
        });
    }

    /// <summary>Refuses a file that has more or fewer bytes than its numbers need.</summary>
    public void RequireLength(long fileLength)
    {
        static Int128 Times(Int128 bytes, long length) => Int128.Min(bytes * length, long.MaxValue);

        var expected = DataStart + Shape.Aggregate((Int128)RequireNumbers().Bytes, Times);
        if (expected == fileLength)
            return;
        string cause = expected > fileLength
            ? "it is cut short, so save or fetch it again"
            : "it may hold several arrays, so save one alone";
        throw _error($"the array takes {expected} bytes, but the file has {fileLength}; {cause}");
    }

    private (string Text, long DataStart) ReadText(Func<int, ReadOnlyMemory<byte>> peek)
    {
        // The magic, two bytes of version, and a length of two bytes in version 1 and of four in the others.
        const int LengthAt = 8, LongestPrefix = 12;
        var prefix = peek(LongestPrefix).Span;
        if (!prefix.StartsWith(Magic))
            throw _error("this is no NumPy array, which numpy.save writes");
        if (prefix.Length < LongestPrefix)
            throw _error("the array's header is cut short");
        int version = prefix[Magic.Length];
        if (version is < 1 or > 3)
            throw _error($"version {version} of the .npy format is not read; save the array as version 1");

        int start = version == 1 ? LengthAt + sizeof(ushort) : LongestPrefix;
        long length = version == 1
            ? BinaryPrimitives.ReadUInt16LittleEndian(prefix[LengthAt..])
            : BinaryPrimitives.ReadUInt32LittleEndian(prefix[LengthAt..]);
        var head = peek(start + (int)Math.Min(length, MostBytes)).Span;
        if (head.Length < start + length)
            throw _error("the array's header is cut short or damaged");
        // Python takes either kind of quote.
        return (Encoding.Latin1.GetString(head.Slice(start, (int)length)).Replace('"', '\''), start + length);
    }

    /// <summary>The text is a dictionary. This is what stands between two marks after a key.</summary>
    private static string? Entry(string text, string key, char open, char close)
    {
        string afterKey = text.Split($"'{key}'", 2) is [_, var rest] ? rest : "";
        return afterKey.Split(open, 2) is [_, var inside] ? inside.Split(close, 2)[0] : null;
    }

    /// <summary>Python 2 ends a long number with L.</summary>
    private long LengthOf(string text) =>
        long.TryParse(text.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long length)
            ? length
            : throw _error(Damaged);
}
