namespace TeraPart.Formats;

/// <summary>Where a field in quotes ends, and how quotes are written within it.</summary>
/// <param name="After">The delimiter or line end after it. Null if the quotes are wrong.</param>
/// <param name="IsOpen">Whether the text has ended within the quotes.</param>
internal readonly unsafe record struct QuotedField(nint After, bool HasBackslashes, int LineEnds, bool IsOpen)
{
    private const byte Quote = (byte)'"', Backslash = (byte)'\\';

    /// <summary>The field may go on over further lines that start before the <paramref name="limit"/>.</summary>
    public static QuotedField At(byte* opening, byte* limit, Dialect dialect)
    {
        var withinLine = Scan(opening, limit: opening, dialect, hasBackslashes: false);
        if (withinLine.After != 0)
            return withinLine;
        byte* firstQuote = opening + 1;
        while (firstQuote < limit && *firstQuote != Quote)
            firstQuote++;
        return Scan(opening, limit, dialect, dialect.Quoting == Quoting.Lenient && firstQuote[-1] == Backslash);
    }

    /// <summary>Returns the end of the content, which now starts where the opening quote was.</summary>
    public byte* Unquote(byte* opening)
    {
        byte* end = opening;
        for (byte* at = opening + 1; ; at++)
        {
            if (StartsEscape(at, HasBackslashes))
                at++;
            else if (*at == Quote)
                return end;
            *end++ = *at;
        }
    }

    private static bool StartsEscape(byte* at, bool hasBackslashes) =>
        *at == Quote ? at[1] == Quote : hasBackslashes && *at == Backslash && at[1] is Quote or Backslash;

    private static QuotedField Scan(byte* opening, byte* limit, Dialect dialect, bool hasBackslashes)
    {
        int lineEnds = 0;
        byte* at = opening + 1;
        for (; ; at++)
        {
            if (StartsEscape(at, hasBackslashes))
                at++;
            else if (*at == Quote)
                break;
            else if (*at == '\n' && at + 1 >= limit)
                return new QuotedField(After: 0, hasBackslashes, lineEnds, IsOpen: true);
            else if (*at == '\n')
                lineEnds++;
        }
        at++;
        while (!dialect.IsBlanks && *at != dialect.Delimiter && *at is (byte)' ' or (byte)'\t' or (byte)'\r')
            at++;
        bool endsField = *at == dialect.Delimiter || *at is (byte)'\n' or (byte)'\t' or (byte)'\r';
        return new QuotedField(endsField ? (nint)at : 0, hasBackslashes, lineEnds, IsOpen: false);
    }
}
