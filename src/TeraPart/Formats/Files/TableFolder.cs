using TeraPart.Runs;

namespace TeraPart.Formats;

internal readonly record struct FolderPart(string Path, FolderKey[] Keys);

/// <summary>
/// Lists the parts in a folder as Spark, Hive and Arrow write it. Names that start with . or _ are not parts, but some
/// of them show that the parts are not the table. Everything else must be a part, or a key=value folder of parts.
/// </summary>
internal sealed class TableFolder
{
    public const int MostParts = 1 << 18;

    /// <summary>Also ends a loop of links.</summary>
    private const int MostDepth = 16;

    /// <summary>What is held for a part besides its path.</summary>
    private const int BytesPerPart = 128;

    private const string Rewrite = "have the table's current rows written to a new folder as plain Parquet";

    private readonly RunContext _run;
    private readonly InputFile _root;
    private readonly List<FolderPart> _parquet = [], _others = [];

    /// <summary>The first thing that is no Parquet part. It matters only if the folder holds a table at all.</summary>
    private string? _stranger, _strangeFolder;

    /// <param name="more">
    /// Files or folders that the user has listed after the root, which may then be a file too.
    /// </param>
    public TableFolder(RunContext run, InputFile root, IReadOnlyList<string>? more = null)
    {
        (_run, _root) = (run, root);
        try
        {
            foreach (string path in (more ?? []).Prepend(root.Location))
                AddListed(path);
        }
        catch (UnauthorizedAccessException)
        {
            throw root.Error("cannot be read: it is a folder, and permission is denied for it or something in it");
        }
        Format = _parquet.Count > 0 ? GraphFormat.Parquet : GraphFormat.Edges;
        AreNamedAsParts = more != null || _others.TrueForAll(part => IsNamedAsPart(Path.GetFileName(part.Path)));
        if (more != null)
            RequireOneKind();
        else if (Format == GraphFormat.Edges && !AreTextParts())
        {
            throw root.Error("cannot be read: it is a folder, and has no Parquet or CSV parts in it or in key=value "
                + "subfolders; name a graph file, or the folder that holds the parts");
        }
        if ((_strangeFolder ?? (Format == GraphFormat.Parquet ? _stranger : null)) is { } stranger)
            throw root.Error($"it is a folder in which {stranger}");
        Parts = [.. Format == GraphFormat.Parquet ? _parquet : _others];
    }

    public GraphFormat Format { get; }

    public FolderPart[] Parts { get; }

    /// <summary>Or listed by the user. Otherwise only their headings can show that texts are of one table.</summary>
    public bool AreNamedAsParts { get; }

    /// <summary>Whether the path leads to a file that would be taken for a part of the folder.</summary>
    public static bool Holds(InputFile root, string path)
    {
        if (!root.IsFolder || !File.Exists(path))
            return false;
        var file = new FileInfo(FileIdentity.Resolve(path));
        var folder = file.Directory!;
        string rootPath = FileIdentity.Resolve(root.Location);
        while (folder.FullName != rootPath)
        {
            if (!FolderKey.IsOne(folder.Name))
                return false;
            folder = folder.Parent!;
        }
        return !IsHidden(file);
    }

    /// <summary>As Spark, DuckDB, Dask and Hive name them. Files of other names may be other tables.</summary>
    private static bool IsNamedAsPart(string name) => name.Split('-', '_', '.') is [var first, var second, ..]
        && (first is "part" or "data" ? CellKinds.IsWhole(second) || second is "m" or "r"
            : CellKinds.IsWhole(first) && (second == "part" || (first.Length == 6 && CellKinds.IsWhole(second))));

    private static string SuffixOf(FolderPart part) =>
        Path.GetExtension(Compression.WithoutSuffixes(part.Path)).ToLowerInvariant();

    private bool AreTextParts() =>
        _others.Count > 0 && (AreNamedAsParts || _others.TrueForAll(part => SuffixOf(part) is ".csv" or ".tsv"));

    /// <summary>A stray word after the graph, such as an earlier result's name, must not add its rows.</summary>
    private void RequireOneKind()
    {
        FolderPart[] all = [.. _parquet, .. _others];
        if (all.Length == 0)
            throw _root.Error("none of the listed files holds anything");
        string KindOf(FolderPart part) => _others.Count > 0 && _parquet.Count == 0 ? SuffixOf(part) : "";
        var odd = _parquet.Count > 0 ? _others : _others.FindAll(part => KindOf(part) != KindOf(all[0]));
        if (odd is [var stranger, ..])
            throw new InvalidInputException($"{stranger.Path} is not of the kind of {all[0].Path}; list one table");
        if (all.GroupBy(part => FileIdentity.Resolve(part.Path)).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InvalidInputException($"{twice.Last().Path} is listed twice");
    }

    private void AddListed(string path)
    {
        if (Directory.Exists(path))
        {
            RequireNoLogAbove(new DirectoryInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))));
            Walk(path, []);
            return;
        }
        using var file = path == InputFile.StandardInput ? null : new InputFile(_run, path);
        if (file?.CanSeek != true && !(file != null && IsEmpty(new FileInfo(path))))
            throw new InvalidInputException($"{path}: each of several inputs must be a file or a folder, not a pipe");
        AddFile(path, new FileInfo(path), keys: []);
    }

    private static bool IsHidden(FileSystemInfo entry) =>
        entry.Name.StartsWith('.')
        || (entry.Name.StartsWith('_') && !(entry is DirectoryInfo && FolderKey.IsOne(entry.Name)))
        || entry.Name.EndsWith("_$folder$", StringComparison.Ordinal);

    private static bool HasSuffix(string name) => Path.GetExtension(name).ToLowerInvariant() is ".parquet" or ".parq";

    private static bool IsWorkFolder(string name) =>
        name == "_temporary"
        || name.StartsWith(".spark-staging", StringComparison.Ordinal)
        || name.StartsWith(".hive-staging", StringComparison.Ordinal);

    /// <summary>The kind of table whose log lies in the folder, if any.</summary>
    private static string? LogIn(string folder)
    {
        bool Has(string name) => Directory.Exists(Path.Join(folder, name));
        bool isIceberg = Has("data") && Has("metadata")
            && Directory.EnumerateFiles(Path.Join(folder, "metadata"), "*.metadata.json*").Any();
        return Has("_delta_log") ? "a Delta table"
            : Has(".hoodie") ? "a Hudi table"
            : Has("_spark_metadata") ? "the output of a Spark stream"
            : isIceberg ? "an Iceberg table"
            : null;
    }

    /// <summary>A pipe or a device has no length either, and must not be opened.</summary>
    private static bool IsEmpty(FileInfo file) =>
        (file.ResolveLinkTarget(returnFinalTarget: true) ?? file) is FileInfo { Exists: true, Length: 0 };

    private void RequireNoLog(string folder)
    {
        if (LogIn(folder) is { } kind)
        {
            throw _root.Error($"it is a folder of {kind}, whose log decides which parts and rows still count, and that "
                + $"log is not read; {Rewrite}");
        }
    }

    /// <summary>The folder may be only one key's share of such a table, or Iceberg's folder of data.</summary>
    private void RequireNoLogAbove(DirectoryInfo folder)
    {
        for (; folder.Parent is { } parent && (FolderKey.IsOne(folder.Name) || folder.Name == "data"); folder = parent)
            RequireNoLog(parent.FullName);
    }

    private void Walk(string folder, FolderKey[] keys)
    {
        if (keys.Length > MostDepth)
            throw _root.Error($"it is a folder with keys more than {MostDepth} deep, which is the limit");
        RequireNoLog(folder);
        foreach (string path in Directory.EnumerateFileSystemEntries(folder).Order(StringComparer.Ordinal))
        {
            FileSystemInfo entry = Directory.Exists(path) ? new DirectoryInfo(path) : new FileInfo(path);
            if (IsHidden(entry))
                InspectHidden(folder, entry);
            else if (entry is FileInfo file)
                AddFile(path, file, keys);
            else if (FolderKey.IsOne(entry.Name))
                Walk(path, [.. keys, FolderKey.Of(entry.Name)]);
            else
                _strangeFolder ??= $"the subfolder '{Shown(path)}' is not named key=value; rename it, or move it away";
        }
    }

    private void AddFile(string path, FileInfo file, FolderKey[] keys)
    {
        if (IsEmpty(file))
        {
            string cause = $"'{Shown(path)}' has no bytes, but even a part without rows has a footer; "
                + "fetch or write it again, or remove it if it is no part";
            _stranger ??= HasSuffix(path) ? throw _root.Error(cause) : cause;
        }
        else if (HasSuffix(path) || StartsLikeParquet(path))
        {
            Add(_parquet, new FolderPart(path, keys));
        }
        else
        {
            _stranger ??= $"'{Shown(path)}' is not Parquet; if it is no part, move it away or start its name with _";
            Add(_others, new FolderPart(path, keys));
        }
    }

    private void Add(List<FolderPart> parts, FolderPart part)
    {
        if (parts.Count == MostParts)
            throw _root.Error($"the folder has more than {MostParts} parts, which is the limit");
        _run.Memory.ChargeManaged(BytesPerPart + sizeof(char) * part.Path.Length);
        parts.Add(part);
    }

    private bool StartsLikeParquet(string path)
    {
        try
        {
            using var file = new InputFile(_run, path);
            return ParquetTable.IsAt(file);
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }

    private void InspectHidden(string folder, FileSystemInfo entry)
    {
        const string Started = "_started_", Committed = "_committed_";
        string name = entry.Name;
        bool Has(string other) => Path.Exists(Path.Join(folder, other));
        bool isUnfinished = entry is DirectoryInfo work
            ? IsWorkFolder(name) && (!Has("_SUCCESS") || work.EnumerateFiles("*", SearchOption.AllDirectories).Any())
            : name.Contains(".inprogress", StringComparison.Ordinal)
                || (name.StartsWith(Started, StringComparison.Ordinal) && !Has(Committed + name[Started.Length..]));
        if (isUnfinished)
        {
            throw _root.Error($"it is a folder with '{Shown(Path.Join(folder, name))}' from a job that has not "
                + "finished, so parts may be missing; let the job finish, or remove that if the parts are complete");
        }

        if (name.StartsWith(Committed, StringComparison.Ordinal) && entry is FileInfo commit && !IsEmpty(commit))
            RequireNoneRemoved(folder, commit);
        if (name is ['.', .. var part, '.', 'c', 'r', 'c'] && (HasSuffix(part) || IsNamedAsPart(part)) && !Has(part))
        {
            throw _root.Error($"it is a folder in which '{Shown(Path.Join(folder, part))}' is missing, though its "
                + $"checksum is there; put the part back, or remove '{Shown(Path.Join(folder, name))}'");
        }
    }

    /// <summary>Databricks lists the parts that a job replaced as "removed":[...], and deletes them later.</summary>
    private void RequireNoneRemoved(string folder, FileInfo commit)
    {
        if (File.ReadAllText(commit.FullName).Split("\"removed\"") is not [_, var list])
            return;
        var names = list.Split(']')[0].Split('"').Where(HasSuffix);
        if (names.Select(name => Path.Join(folder, name)).FirstOrDefault(File.Exists) is { } stale)
            throw _root.Error($"'{Shown(stale)}' is stale, as a _committed file says; remove such parts");
    }

    private string Shown(string path) => Path.GetRelativePath(_root.Location, path);
}
