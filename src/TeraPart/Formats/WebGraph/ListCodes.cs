namespace TeraPart.Formats;

/// <summary>The code of each part of a list. A compression flag such as BLOCKS_DELTA changes one of them.</summary>
internal sealed record ListCodes(BitCode Residuals)
{
    public const int MostZetaK = 16;

    public BitCode Degrees { get; private init; } = BitCode.Gamma;

    public BitCode References { get; private init; } = BitCode.Unary;

    public BitCode BlockCounts { get; private init; } = BitCode.Gamma;

    public BitCode Blocks { get; private init; } = BitCode.Gamma;

    /// <summary>For their number, their starts and their lengths.</summary>
    public BitCode Intervals { get; private init; } = BitCode.Gamma;

    /// <summary>
    /// In webgraph-rs the flag for the blocks holds for their count too, and in the Java library it does not. So there
    /// may be two readings. The likelier comes first.
    /// </summary>
    public static ListCodes[] ReadingsOf(
        string flagList, int zetaK, bool seemsRust, Func<string, InvalidInputException> error)
    {
        string[] flags = flagList.Split('|', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var java = new ListCodes(Residuals: new BitCode(CodeKind.Zeta, zetaK));
        foreach (string flag in flags)
        {
            java = java.With(flag, zetaK) ?? throw error($"the compression flag {flag} is not supported; "
                + "compress the graph again with unary, gamma, delta or zeta codes, as the defaults are");
        }

        bool statesCount = Array.Exists(flags, flag => flag.StartsWith("BLOCK_COUNT_", StringComparison.Ordinal));
        var rust = java with { BlockCounts = java.Blocks };
        if (statesCount || rust == java)
            return [java];
        return seemsRust ? [rust, java] : [java, rust];
    }

    /// <summary>Null if the part or the code is unknown.</summary>
    private ListCodes? With(string flag, int zetaK)
    {
        // The offsets lie in a file of their own, which is not read.
        if (flag.StartsWith("OFFSETS_", StringComparison.Ordinal))
            return this;
        int split = flag.LastIndexOf('_');
        if (split < 0 || CodeNamed(flag[(split + 1)..].ToUpperInvariant(), zetaK) is not { } code)
            return null;
        return flag[..split] switch
        {
            "OUTDEGREES" => this with { Degrees = code },
            "REFERENCES" => this with { References = code },
            "BLOCK_COUNT" => this with { BlockCounts = code },
            "BLOCKS" => this with { Blocks = code },
            "INTERVALS" => this with { Intervals = code },
            "RESIDUALS" => this with { Residuals = code },
            _ => null,
        };
    }

    private static BitCode? CodeNamed(string name, int zetaK) => name switch
    {
        "UNARY" => BitCode.Unary,
        "GAMMA" => BitCode.Gamma,
        "DELTA" => BitCode.Delta,
        "ZETA" => new BitCode(CodeKind.Zeta, zetaK),
        ['Z', 'E', 'T', 'A', >= '1' and <= '9' and var digit] => new BitCode(CodeKind.Zeta, digit - '0'),
        _ => null,
    };
}
