using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>
/// The command line of a METIS program. Its options have one dash and may be shortened, so they are parsed here.
/// </summary>
internal sealed class MetisArguments
{
    /// <summary>The options without a value.</summary>
    private static readonly string[] Flags =
        ["contig", "minconn", "nooutput", "no2hop", "ondisk", "dropedges", "nocompress", "ccorder", "help"];

    /// <summary>These came with METIS 5.2, and take no abbreviation away from an older name.</summary>
    private static readonly string[] LaterNames = ["ondisk", "dropedges"];

    private static readonly string[] SharedNames =
        ["nooutput", "help", "ufactor", "seed", "ctype", "iptype", "niter", "dbglvl"];

    private readonly Dictionary<string, string> _values = [];
    private readonly string[] _names;

    /// <param name="ownNames">The options that not all of the programs have.</param>
    public MetisArguments(string program, string[] ownNames, ReadOnlySpan<string> args)
    {
        Program = program;
        _names = [.. SharedNames, .. ownNames];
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

    public string Program { get; }

    public List<string> Operands { get; } = [];

    public bool Has(string name) => _values.ContainsKey(name);

    public string? ValueOf(string name) => _values.GetValueOrDefault(name);

    public long? ReadWhole(RunContext run, string name, long least, long most)
    {
        if (ValueOf(name) is not { } text)
            return null;
        string whole = text.Split('.')[0];
        if (whole != text)
            run.Note($"-{name}={text} counts as {whole}, as it does in {Program}");
        return OptionValues.Whole($"-{name}", whole, least, most);
    }

    public long? ReadSeed(RunContext run) => ReadWhole(run, "seed", long.MinValue, long.MaxValue);

    /// <summary>Tells the user which of these are given.</summary>
    public void NoteWithoutEffect(RunContext run, string[] names)
    {
        string[] ignored = [.. names.Where(Has).Select(name => $"-{name}")];
        if (ignored.Length > 0)
            run.Note($"{string.Join(", ", ignored)}: this tunes METIS's own method, and has no effect here");
    }

    /// <summary>A value comes after an equals sign, or else is the next word.</summary>
    private void AddOption(string word, Queue<string> laterWords)
    {
        string[] parts = word.TrimStart('-').Split('=', 2);
        bool hasOwnValue = parts.Length == 2;
        string? name = OnlyNameStartingWith(parts[0]);
        if (name == null || (hasOwnValue && Flags.Contains(name)))
            throw new InvalidInputException($"there is no option '{word}'; see 'terapart {Program} -help'");

        if (Flags.Contains(name))
            _values[name] = "";
        else if (hasOwnValue)
            _values[name] = parts[1];
        else if (laterWords.Count > 0)
            _values[name] = laterWords.Dequeue();
        else
            throw new InvalidInputException($"-{name} needs a value");
    }

    private string? OnlyNameStartingWith(string prefix)
    {
        string[] matches = [.. _names.Where(name => name.StartsWith(prefix, StringComparison.Ordinal))];
        if (matches.Length > 1)
            matches = [.. matches.Except(LaterNames)];
        return matches.Length == 1 ? matches[0] : null;
    }
}
