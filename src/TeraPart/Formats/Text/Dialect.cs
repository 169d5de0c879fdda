namespace TeraPart.Formats;

internal enum Quoting
{
    /// <summary>As RFC 4180 has it. Where that fails, a backslash may escape a quote, as Spark writes it.</summary>
    Lenient,

    Strict,

    /// <summary>A quote is a letter like any other.</summary>
    None,
}

/// <summary>How the rows of a table are cut into fields.</summary>
internal readonly record struct Dialect(byte Delimiter)
{
    /// <summary>As a delimiter: any run of spaces and tabs.</summary>
    public const byte Blanks = (byte)' ';

    public const byte Tab = (byte)'\t', Comma = (byte)',';

    /// <summary>Names may hold blanks, so those come last.</summary>
    public static ReadOnlySpan<byte> Delimiters => "\t;,| "u8;

    public Quoting Quoting { get; init; }

    /// <summary>A name may start with # or %, and blanks at its ends belong to it.</summary>
    public bool TakesNamesAsTheyAre { get; init; }

    public bool IsBlanks => Delimiter == Blanks;
}
