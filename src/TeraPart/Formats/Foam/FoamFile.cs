using System.Buffers.Binary;
using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads a file of OpenFOAM from front to back: a header, and then words, marks and comments as in C++. Only the items
/// of a list may be binary.
/// </summary>
internal sealed class FoamFile : IDisposable
{
    private const string HeaderName = "FoamFile";
    private const int SniffedBytes = 4096, LongestWord = 1 << 16, End = -1;

    private readonly NativeArray<byte> _buffer;
    private long _bufferStart, _line = 1;
    private int _next, _filled;

    /// <summary>The file must have been unpacked.</summary>
    public FoamFile(RunContext run, InputFile file)
    {
        File = file;
        _buffer = run.Memory.Allocate<byte>(Math.Max(SniffedBytes, run.Thresholds.ReadBytes));
        if (NextWord() != HeaderName)
            throw file.Error($"a file of OpenFOAM starts with the word {HeaderName}, and this one does not");
        Header = ReadDictionary();
        IsBinary = Header.GetValueOrDefault("format") is ["binary"];
        if (Header.GetValueOrDefault("class") is ["decomposedBlockData"])
            throw file.Error("it holds the pieces of several processors; name the case, or run reconstructParMesh");
    }

    public InputFile File { get; }

    public Dictionary<string, List<string>> Header { get; }

    public bool IsBinary { get; }

    /// <summary>The word stands at the start of a line, and a brace follows.</summary>
    public static bool IsAt(InputFile file)
    {
        string start = $"\n{Encoding.Latin1.GetString(file.Peek(SniffedBytes).Span)}";
        int at = start.IndexOf($"\n{HeaderName}", StringComparison.Ordinal);
        return at >= 0 && start.AsSpan(at + 1 + HeaderName.Length).TrimStart() is ['{', ..];
    }

    /// <summary>A word, a quoted text with its first quote, or one mark. Null at the end.</summary>
    public string? NextWord()
    {
        int first = SkipBlanks();
        if (first == End)
            return null;
        var word = new StringBuilder().Append((char)Take());
        while (first == '"' ? Peek() is not ('"' or End) : !IsMark(first) && !EndsWord(Peek()))
        {
            if (word.Append((char)Take()).Length > LongestWord)
                throw Error("this word has no end; the file may be damaged");
        }
        if (first == '"')
            Take();
        return word.ToString();
    }

    public bool TryPass(char mark)
    {
        bool isThere = SkipBlanks() == mark;
        _next += isThere ? 1 : 0;
        return isThere;
    }

    public void Pass(char mark, string meaning)
    {
        if (!TryPass(mark))
            throw Unexpected($"the '{mark}' that {meaning}");
    }

    public long NextWhole()
    {
        const long Largest = long.MaxValue / 10 - 1;
        bool isNegative = TryPass('-');
        if (!IsDigit(Peek()))
            throw Unexpected("a whole number");
        long whole = 0;
        for (int letter; IsDigit(letter = Peek()) && whole < Largest; _next++)
            whole = 10 * whole + letter - '0';
        return !EndsWord(Peek()) ? throw Unexpected("the end of a number") : isNegative ? -whole : whole;
    }

    public long NextBinary(int bytes, bool isBigEndian)
    {
        var ahead = Ahead(bytes);
        if (ahead.Length < bytes)
            throw Error("the file ends within a list; it may be cut short");
        _next += bytes;
        if (bytes == sizeof(int))
            return isBigEndian ? BinaryPrimitives.ReadInt32BigEndian(ahead) : BitConverter.ToInt32(ahead);
        return isBigEndian ? BinaryPrimitives.ReadInt64BigEndian(ahead) : BitConverter.ToInt64(ahead);
    }

    /// <summary>At least so many bytes, unless the file ends first.</summary>
    public ReadOnlySpan<byte> Ahead(int least)
    {
        if (_filled - _next < least)
        {
            var bytes = _buffer.All.Span;
            bytes[_next.._filled].CopyTo(bytes);
            (_bufferStart, _filled, _next) = (_bufferStart + _next, _filled - _next, 0);
            _filled += File.Read(_bufferStart + _filled, bytes[_filled..]);
        }
        return _buffer.Slice(_next, _filled - _next);
    }

    /// <summary>The words of each entry up to its semicolon. What nested dictionaries hold is not kept apart.</summary>
    public Dictionary<string, List<string>> ReadDictionary()
    {
        Pass('{', "starts a dictionary");
        Dictionary<string, List<string>> entries = [];
        string Next() => NextWord() ?? throw Error("the file ends within a dictionary; it may be cut short");
        for (string key; (key = Next()) != "}";)
        {
            if (key.StartsWith('#') || key.StartsWith('$'))
                throw Error($"'{Field.Show(key)}' is not expanded here; have foamFormatConvert write the mesh again");
            var words = entries[key] = [];
            for (int depth = 0; key != ";" && Next() is var word && (word != ";" || depth > 0);)
            {
                depth += word == "{" ? 1 : word == "}" ? -1 : 0;
                if (depth < 0 || words.Count > LongestWord)
                    throw Error($"the entry '{Field.Show(key)}' has no semicolon");
                if (word == "}" && depth == 0)
                    break;
                words.Add(word.TrimStart('"'));
            }
        }
        return entries;
    }

    public void RequireEnd()
    {
        TryPass(';');
        if (SkipBlanks() != End)
            throw Unexpected("the end of the file");
    }

    public InvalidInputException Error(string cause) =>
        IsBinary ? File.ErrorAtByte(_bufferStart + _next, cause) : File.ErrorAtLine(_line, cause);

    public void Dispose() => _buffer.Dispose();

    private static bool IsDigit(int letter) => (uint)(letter - '0') <= 9;

    private static bool IsMark(int letter) => letter is '(' or ')' or '{' or '}' or ';';

    private static bool EndsWord(int letter) => letter <= ' ' || IsMark(letter) || letter is '"' or '/';

    private InvalidInputException Unexpected(string wanted) => Error(NextWord() is { } found
        ? $"found '{Field.Show(found)}' where {wanted} should be"
        : $"the file ends where {wanted} should be; it may be cut short");

    private int Peek() => _next < _filled || !Ahead(1).IsEmpty ? _buffer[_next] : End;

    private int Take()
    {
        int letter = Peek();
        _next += letter == End ? 0 : 1;
        _line += letter == '\n' ? 1 : 0;
        return letter;
    }

    /// <summary>And comments. Returns the next byte.</summary>
    private int SkipBlanks()
    {
        while (true)
        {
            int letter = Peek();
            if (letter is ' ' or '\n' or '\t' or '\r')
                Take();
            else if (letter == '/' && Ahead(2) is [_, (byte)'/' or (byte)'*', ..] ahead)
                SkipThrough(ahead[1] == '/' ? "\n"u8 : "*/"u8);
            else
                return letter;
        }
    }

    private void SkipThrough(ReadOnlySpan<byte> end)
    {
        _next += 2;
        while (Peek() != End && !Ahead(end.Length).StartsWith(end))
            Take();
        for (int passed = 0; passed < end.Length; passed++)
            Take();
    }
}
