using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Formats;

internal enum RowKind
{
    Fields,
    Comment,

    /// <summary>Text follows a closing quote.</summary>
    Broken,

    /// <summary>The text ends within quotes.</summary>
    Open,
}

/// <summary>
/// Cuts whole lines into the rows and fields of a table, as RFC 4180 has it. Every table is read by this. It stores the
/// fields that fit, and undoes their quotes in place.
/// </summary>
internal unsafe struct RowScanner(LineBlock block, Dialect dialect, Buffer<Field> fields)
{
    private byte* _next = block.Start;
    private long _nextLine = block.FirstLine;

    public RowKind Kind { get; private set; }

    public byte* Start { get; private set; }

    /// <summary>The one on which the row starts.</summary>
    public long Line { get; private set; }

    /// <summary>The fields up to the last that is not empty.</summary>
    public int Count { get; private set; }

    /// <summary>With the empty ones at the end.</summary>
    public int Width { get; private set; }

    public readonly Buffer<Field> Stored => fields.Part(0, Math.Min(Count, fields.Length));

    /// <summary>The bytes that whole rows take at the start of the lines.</summary>
    public static long WholeRowBytes(Buffer<byte> lines, Dialect dialect)
    {
        var rows = new RowScanner(new LineBlock(lines, 0, 0, isLast: false), dialect, fields: default);
        while (rows.MoveNext())
        {
            if (rows.Kind == RowKind.Open)
                return rows.Start - lines.Pointer;
        }
        return lines.Length;
    }

    /// <summary>Passes rows that are empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        while (_next < block.End)
        {
            Start = _next;
            Line = _nextLine++;
            Kind = !char.IsAsciiDigit((char)*_next) && IsComment() ? RowKind.Comment : Split();
            if (Kind != RowKind.Fields)
            {
                (Count, Width) = (0, 0);
                _next = Fields.EndOfLine(_next) + 1;
            }
            if (Kind != RowKind.Fields || Count > 0)
                return true;
        }
        return false;
    }

    /// <summary>False for a comment. Refuses a row whose quotes are wrong.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool HasFields(InputFile file) =>
        Kind == RowKind.Fields || (Kind == RowKind.Comment ? false : throw WrongQuotes(file, Line));

    /// <summary>Refuses a comment that may as well start with a name, such as a hashtag.</summary>
    public readonly void RequireNoNameInComment(InputFile file)
    {
        byte* mark = Kind == RowKind.Comment ? Fields.SkipIndent(Start) : null;
        if (mark != null && mark[1] > ' ' && mark[1] != *mark)
            throw file.ErrorAtLine(Line, CommentOrName((char)*mark));
    }

    public static string CommentOrName(char mark) =>
        $"this may be a comment or a name that starts with {mark}; put the name in quotes, or a blank after the {mark}";

    public static InvalidInputException WrongQuotes(InputFile file, long line) => file.ErrorAtLine(
        line, "a quote is not closed, or text follows it; double the quotes within a field, or fetch the file again");

    private readonly bool IsComment()
    {
        byte* mark = Fields.SkipIndent(_next);
        return *mark is (byte)'#' or (byte)'%' && !dialect.TakesNamesAsTheyAre
            && !Fields.IsSpreadsheetError(new ReadOnlySpan<byte>(mark, (int)(Fields.EndOfLine(mark) - mark)));
    }

    private RowKind Split()
    {
        byte delimiter = dialect.Delimiter;
        bool trims = !dialect.TakesNamesAsTheyAre || dialect.IsBlanks;
        // A tab is padding unless it is the delimiter.
        byte paddingTab = delimiter == '\t' ? (byte)' ' : (byte)'\t';
        byte* at = _next;
        int count = 0, filled = 0;
        do
        {
            while ((*at == ' ' || *at == paddingTab || *at == '\r') && trims)
                at++;
            byte* start = at;
            byte* end;
            if (*at == '"' && dialect.Quoting != Quoting.None)
            {
                var quoted = QuotedField.At(start, block.End, dialect);
                if (quoted.After == 0)
                {
                    _next = start;
                    return quoted.IsOpen ? RowKind.Open : RowKind.Broken;
                }
                _nextLine += quoted.LineEnds;
                at = (byte*)quoted.After;
                end = count < fields.Length ? quoted.Unquote(start) : at;
            }
            else if (count >= 2 && EndsRow(at))
            {
                // A comment ends the row, and NetworkX's {attributes} are one field.
                at = Fields.EndOfLine(at);
                end = *start == '{' ? at : start;
            }
            else
            {
                at = delimiter == Dialect.Blanks ? Fields.EndOfWord(at) : Fields.EndOfCell(at, delimiter);
                end = delimiter != Dialect.Blanks && trims ? Fields.TrimEnd(start, at) : at;
            }

            if (count < fields.Length)
                fields[count] = new Field(start, end);
            count++;
            filled = end > start ? count : filled;
        }
        while (*at++ != '\n');
        _next = at;
        (Count, Width) = (filled, count);
        return RowKind.Fields;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool EndsRow(byte* text) => !dialect.TakesNamesAsTheyAre
        && (dialect.IsBlanks ? *text is (byte)'#' or (byte)'%' or (byte)'{' : *text == '{' && text[1] == '\'');
}
