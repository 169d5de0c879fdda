namespace TeraPart.Cli;

/// <summary>gpmetis's command line. Its options have one dash and may be shortened, so they are parsed here.</summary>
internal sealed class GpmetisArguments
{
    private static readonly string[] Flags = ["contig", "minconn", "nooutput", "no2hop", "help"];

    private static readonly string[] Valued =
    [
        "ufactor", "ubvec", "tpwgts", "objtype", "seed", "ncuts",
        "ptype", "ctype", "iptype", "niter", "niparts", "dbglvl",
    ];

    private readonly Dictionary<string, string> _values = [];

    public GpmetisArguments(ReadOnlySpan<string> args)
    {
        var words = new Queue<string>(args.ToArray());
        while (words.Count > 0)
        {
            string word = words.Dequeue();
            bool isOption = word is ['-', not (>= '0' and <= '9'), ..];
            if (isOption)
                AddOption(word, words);
            else
                Operands.Add(word);
        }
    }

    public List<string> Operands { get; } = [];

    public bool Has(string name) => _values.ContainsKey(name);

    public string? ValueOf(string name) => _values.GetValueOrDefault(name);

    /// <summary>A value comes after an equals sign, or else is the next word.</summary>
    private void AddOption(string word, Queue<string> laterWords)
    {
        string[] parts = word.TrimStart('-').Split('=', 2);
        bool hasOwnValue = parts.Length == 2;
        string? name = OnlyNameStartingWith(parts[0]);
        if (name == null || (hasOwnValue && Flags.Contains(name)))
            throw new InvalidInputException($"there is no option '{word}'; see 'terapart gpmetis -help'");

        if (Flags.Contains(name))
            _values[name] = "";
        else if (hasOwnValue)
            _values[name] = parts[1];
        else if (laterWords.Count > 0)
            _values[name] = laterWords.Dequeue();
        else
            throw new InvalidInputException($"-{name} needs a value");
    }

    private static string? OnlyNameStartingWith(string prefix)
    {
        string[] matches = [.. Flags.Concat(Valued).Where(name => name.StartsWith(prefix, StringComparison.Ordinal))];
        return matches.Length == 1 ? matches[0] : null;
    }
}
