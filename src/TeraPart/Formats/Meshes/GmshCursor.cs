using System.Buffers.Binary;
using System.Buffers.Text;
using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads the numbers of a Gmsh file alike in text and in binary. They come in records, such as a node or an element.
/// In text each record has a line.
/// </summary>
internal sealed class GmshCursor(RunContext run, InputFile file, GmshHeader header) : IDisposable
{
    private readonly FileWindow _window = new(run, file);

    /// <summary>What is left of the record's line.</summary>
    private Buffer<byte> _line;
    private long _recordStart;

    public long Position
    {
        get => _window.Position;
        set => _window.Position = value;
    }

    /// <summary>The next line that is not blank, in any file. Null at the end.</summary>
    public string? NextLine() => TryBeginLine() ? Encoding.Latin1.GetString(_line.Span.TrimEnd(" \t\r"u8)) : null;

    /// <summary>A count that has a line of text even in a binary file.</summary>
    public long CountLine()
    {
        BeginLine();
        long count = NotNegative(WholeWord());
        EndLine();
        return count;
    }

    public void BeginRecord()
    {
        if (header.IsBinary)
            _recordStart = Position;
        else
            BeginLine();
    }

    public void EndRecord()
    {
        if (!header.IsBinary)
            EndLine();
    }

    /// <summary>Passes what is left of a record, which in binary has so many bytes.</summary>
    public void SkipRest(long binaryBytes)
    {
        if (header.IsBinary)
            Position += binaryBytes <= _window.Left ? binaryBytes : throw EndsEarly();
    }

    public void SkipRecords(int count, long binaryBytesEach)
    {
        _recordStart = Position;
        SkipRest(count * binaryBytesEach);
        for (int record = 0; !header.IsBinary && record < count; record++)
            BeginLine();
    }

    /// <summary>Moves past the line that ends the section, whatever comes before it.</summary>
    public void SkipSection(string name)
    {
        if (!_window.TryFind(Encoding.Latin1.GetBytes($"$End{name}")))
            throw Error($"the section ${Field.Show(name)} has no end; the file may be cut short");
        TryBeginLine();
    }

    /// <summary>In text, passes the word if the record goes on with it.</summary>
    public bool TryPass(string word)
    {
        bool isThere = _line.Span.StartsWith(Encoding.Latin1.GetBytes(word));
        PassBlanks(isThere ? word.Length : 0);
        return isThere;
    }

    public long Integer() => header.IsBinary ? (int)Bits(sizeof(int)) : WholeWord();

    /// <summary>A count or a tag.</summary>
    public long Size()
    {
        bool isWide = header.IsBinary && header.SizeBytes == sizeof(long);
        return NotNegative(isWide ? (long)Bits(sizeof(long)) : Integer());
    }

    public double Real()
    {
        if (header.IsBinary)
            return BitConverter.UInt64BitsToDouble(Bits(sizeof(double)));
        bool isNumber = Utf8Parser.TryParse(_line.Span, out double value, out int length);
        PassWord(isNumber, length, "a number");
        return value;
    }

    /// <summary>Names the place of the record.</summary>
    public InvalidInputException Error(string cause) => header.IsBinary
        ? file.ErrorAtByte(_recordStart, cause)
        : file.ErrorAtLine(_window.LineAt(_recordStart), cause);

    public void Dispose() => _window.Dispose();

    private bool TryBeginLine()
    {
        do
        {
            _recordStart = Position;
            if (_window.Left == 0)
                return false;
            _line = _window.TakeLine()
                ?? throw Error($"the line takes more than {Words.Size(Fields.LongestLine)}, which is the limit");
            PassBlanks(0);
        }
        while (_line.IsEmpty);
        return true;
    }

    private void BeginLine()
    {
        if (!TryBeginLine())
            throw EndsEarly();
        if (_line[0] == '$')
            throw Error($"found '{Field.Show(_line.Span)}', but the section declares more than it has so far");
    }

    private void EndLine()
    {
        if (!_line.IsEmpty)
            throw Error($"the line should have ended before '{Field.Show(_line.Span)}'");
    }

    private long WholeWord()
    {
        bool isNumber = Utf8Parser.TryParse(_line.Span, out long value, out int length);
        PassWord(isNumber, length, "a whole number below 2^63");
        return value;
    }

    private void PassWord(bool isNumber, int length, string expected)
    {
        if (!isNumber || (length < _line.Length && !IsBlank(_line[length])))
            throw WrongWord(expected);
        PassBlanks(length);
    }

    private InvalidInputException WrongWord(string expected)
    {
        if (_line.IsEmpty)
            return _window.Left == 0 ? EndsEarly() : Error("the line has too few numbers");
        int length = _line.Span.IndexOfAny(" \t\r"u8);
        return Error($"'{Field.Show(length < 0 ? _line.Span : _line.Span[..length])}' is not {expected}");
    }

    private void PassBlanks(long from)
    {
        while (from < _line.Length && IsBlank(_line[from]))
            from++;
        _line = _line.From(from);
    }

    private static bool IsBlank(byte letter) => letter is (byte)' ' or (byte)'\t' or (byte)'\r';

    private ulong Bits(int bytes)
    {
        var ahead = _window.Ahead(bytes).Span;
        if (ahead.Length < bytes)
            throw EndsEarly();
        Position += bytes;
        if (bytes == sizeof(int))
        {
            uint narrow = BinaryPrimitives.ReadUInt32LittleEndian(ahead);
            return header.IsBigEndian ? BinaryPrimitives.ReverseEndianness(narrow) : narrow;
        }
        ulong wide = BinaryPrimitives.ReadUInt64LittleEndian(ahead);
        return header.IsBigEndian ? BinaryPrimitives.ReverseEndianness(wide) : wide;
    }

    private long NotNegative(long value) => value >= 0 ? value : throw Negative(value);

    private InvalidInputException Negative(long value) => Error($"found {value}, but no count or tag is negative");

    private InvalidInputException EndsEarly() => Error("the file ends within a section; it may be cut short");
}
