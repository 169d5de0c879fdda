using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Finds the graph in a tar or zip archive: NAME/NAME.mtx as SuiteSparse packs it, out.NAME as KONECT does, or the only
/// file that is no README or licence, and no vector that belongs to a matrix beside it.
/// </summary>
/// <param name="command">Writes one member to standard output.</param>
internal sealed class MemberChoice(string archiveName, string command)
{
    public const int MostEntries = 10_000, LongestName = 4096;

    private const int MostNamesShown = 5;

    private static readonly string[] Papers = ["README", "LICENSE", "LICENCE", "COPYING"];
    private static readonly string[] DesktopFiles = ["Thumbs.db", "desktop.ini"];

    /// <summary>SuiteSparse adds these to a matrix's name for right-hand sides, solutions and the like.</summary>
    private static readonly string[] Companions = ["_b", "_x", "_guess", "_coord", "_nodename", "_Zeros"];

    /// <summary>With one of these, a file called "out" is some program's output and not KONECT's.</summary>
    private static readonly string[] OutputSuffixes = [".txt", ".log", ".csv", ".tsv", ".json", ".part", ".npy"];

    private readonly List<ArchiveEntry> _candidates = [];

    public static bool MayBeGraph(ArchiveEntry entry)
    {
        string file = Path.GetFileName(entry.Name);
        bool isClutter = file.StartsWith('.') || DesktopFiles.Contains(file)
            || entry.Name.Split('/').Contains("__MACOSX");
        bool isEmpty = entry is { Length: 0, LinkTarget: null, Obstacle: null };
        return !isClutter && !isEmpty && !Papers.Contains(StemOf(file).ToUpperInvariant());
    }

    public static bool IsSurelyGraph(ArchiveEntry entry)
    {
        string stem = StemOf(entry.Name);
        if (stem == "out")
            return !OutputSuffixes.Contains(SuffixOf(entry.Name));
        return stem == Path.GetFileName(Path.GetDirectoryName(entry.Name)) && SuffixOf(entry.Name) == ".mtx";
    }

    public static bool Accompanies(ArchiveEntry entry, ArchiveEntry matrix)
    {
        if (SuffixOf(matrix.Name) != ".mtx" || Path.GetDirectoryName(entry.Name) != Path.GetDirectoryName(matrix.Name))
            return false;
        return Companions.Any(ending => StemOf(entry.Name) == StemOf(matrix.Name) + ending);
    }

    public static string Listed(IReadOnlyCollection<string> names)
    {
        string rest = names.Count > MostNamesShown ? $" and {names.Count - MostNamesShown} more" : "";
        return string.Join(", ", names.Take(MostNamesShown)) + rest;
    }

    /// <summary>Returns whether the entry may be the graph.</summary>
    public bool Offer(ArchiveEntry entry)
    {
        if (!MayBeGraph(entry))
            return false;
        if (_candidates.Count == MostEntries)
            throw TooManyEntries();
        _candidates.Add(entry);
        return true;
    }

    /// <summary>Once all entries are offered. Notes the files that are left aside.</summary>
    public ArchiveEntry Decide(RunContext run)
    {
        ArchiveEntry[] files = [.. _candidates.Where(entry => entry.LinkTarget == null)];
        var chosen = Finalists(files) switch
        {
            [] => throw new InvalidInputException($"{archiveName}: the archive holds no graph"),
            [var only] => only,
            var several => throw Refusal($"the archive holds several files ({NamesOf(several)})"),
        };
        if (chosen.LinkTarget != null)
            throw new InvalidInputException($"{archiveName}: {chosen.Name} is only a link; give the file it leads to");
        RequireReadable(chosen);
        if (files.Length > 1)
            run.Note($"{archiveName}: read {chosen.Name}, and left aside {NamesOf(files.Except([chosen]))}");
        return chosen;
    }

    public void RequireReadable(ArchiveEntry entry)
    {
        if (entry.Obstacle != null)
            throw new InvalidInputException($"{archiveName}: {entry.Name} {entry.Obstacle}; extract it first");
    }

    public InvalidInputException TooManyEntries() => Refusal($"the archive holds more than {MostEntries} files");

    public InvalidInputException Refusal(string cause) =>
        new($"{archiveName}: {cause}; extract the graph, or pipe it in with '{command} ARCHIVE MEMBER'");

    private ArchiveEntry[] Finalists(ArchiveEntry[] files)
    {
        var byPath = files.ToLookup(file => Normalized(file.Name));
        ArchiveEntry Followed(ArchiveEntry entry) =>
            entry.LinkTarget == null ? entry : byPath[Normalized(entry.LinkTarget)].LastOrDefault(entry);

        ArchiveEntry[] sure = [.. _candidates.Where(IsSurelyGraph).Select(Followed).Distinct()];
        if (sure.Length > 0)
            return sure;
        if (files.MinBy(file => file.Name.Length) is not { } shortest)
            return [.. _candidates];
        return Array.FindAll(files, file => !Accompanies(file, shortest));
    }

    private static string NamesOf(IEnumerable<ArchiveEntry> entries) => Listed([.. entries.Select(each => each.Name)]);

    private static string Normalized(string path) => Path.GetFullPath($"/{path}");

    private static string StemOf(string path) => Path.GetFileNameWithoutExtension(Compression.WithoutSuffixes(path));

    private static string SuffixOf(string path) => Path.GetExtension(Compression.WithoutSuffixes(path));
}
