using System.Buffers;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>The file X.properties, which says how the bits of X.graph are coded.</summary>
internal sealed class WebGraphProperties
{
    private const int MostBytes = 1 << 20;
    private const int MostWindow = 4096;
    private const int DefaultZetaK = 3;

    /// <summary>So many bytes at the start show whether a file is METIS text.</summary>
    private const int SniffedBytes = 256;

    private static readonly SearchValues<byte> DigitsAndBlanks = SearchValues.Create("0123456789 \t\r"u8);

    private readonly Dictionary<string, string> _values = [];
    private readonly string _path;

    public WebGraphProperties(InputFile graph)
    {
        _path = PathFor(graph);
        if (!IsFile(_path))
            throw graph.Error($"a WebGraph needs its properties beside it, but there is no {_path}");
        ReadValues();
        CheckVariant();
        Vertices = (uint)Number("nodes", 0, Graph.MostVertices);
        Arcs = Number("arcs", 0, long.MaxValue);
        Window = (int)Number("windowsize", 0, MostWindow);
        ShortestInterval = (int)Number("minintervallength", 0, int.MaxValue);
        int zetaK = _values.ContainsKey("zetak") ? (int)Number("zetak", 1, ListCodes.MostZetaK) : DefaultZetaK;
        string flags = ValueOf("compressionflags");

        // Only webgraph-rs knows of another order of bits, or another code for intervals.
        bool seemsRust = _values.ContainsKey("endianness") || flags.Contains("INTERVALS_", StringComparison.Ordinal);
        Readings = ListCodes.ReadingsOf(flags, zetaK, seemsRust, Error);
    }

    public uint Vertices { get; }

    public long Arcs { get; }

    /// <summary>How many earlier lists a list may copy from.</summary>
    public int Window { get; }

    /// <summary>0 if there are no intervals.</summary>
    public int ShortestInterval { get; }

    /// <summary>What the compression flags may mean, the likelier first.</summary>
    public ListCodes[] Readings { get; }

    /// <summary>Whether the file is a WebGraph, and not METIS text that has taken its name.</summary>
    public static bool Accompany(InputFile file)
    {
        if (!file.InnerName.EndsWith(".graph", StringComparison.Ordinal))
            return false;
        string path = PathFor(file);
        bool hasProperties = IsFile(path) && TextOf(path).Contains("graphclass", StringComparison.Ordinal);
        return hasProperties && !IsMetisText(file.Peek(SniffedBytes).Span);
    }

    /// <summary>People name a WebGraph by its base name or its properties too.</summary>
    public static string GraphPathFor(string path)
    {
        if (path.EndsWith(".properties", StringComparison.Ordinal) && IsFile(path))
            return Path.ChangeExtension(path, ".graph");
        bool isBaseName = !FileIdentity.Exists(path) && IsFile(path + ".properties");
        return isBaseName ? path + ".graph" : path;
    }

    public static string PathFor(InputFile graph) =>
        Path.ChangeExtension(Compression.WithoutSuffixes(graph.Location), ".properties");

    public InvalidInputException Error(string cause) => new($"{_path}: {cause}");

    private static bool IsMetisText(ReadOnlySpan<byte> start)
    {
        // The bits of a WebGraph may happen to start like a comment.
        if (start.ContainsAnyInRange((byte)'\0', (byte)'\b'))
            return false;
        foreach (var line in start.Tokenize((byte)'\n'))
        {
            if (!line.StartsWith((byte)'%') && line.ContainsAnyExcept(DigitsAndBlanks))
                return false;
        }
        return true;
    }

    private static bool IsFile(string path) => FileIdentity.Exists(path) && !FileIdentity.IsFolder(path);

    private static string TextOf(string path)
    {
        using var file = RawPath.Is(path) ? RawPath.Open(path, FileMode.Open, FileAccess.Read) : File.OpenRead(path);
        using var text = new StreamReader(file);
        return file is { CanSeek: true, Length: <= MostBytes } ? text.ReadToEnd() : "";
    }

    private void ReadValues()
    {
        foreach (var line in TextOf(_path).Tokenize('\n'))
        {
            if (line.ToString().Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value])
                _values[key] = value;
        }
    }

    private void CheckVariant()
    {
        string graphClass = ValueOf("graphclass");
        if (!graphClass.EndsWith("BVGraph", StringComparison.Ordinal))
            throw Error($"graphclass is '{graphClass}', but only BVGraph can be read");
        if (ValueOf("endianness", otherwise: "big") is not "big" and var order)
            throw Error($"endianness is '{order}', which is not supported; have webgraph-rs write it big-endian");
        if (ValueOf("version", otherwise: "0") is not "0" and var version)
            throw Error($"version {version} of BVGraph is not supported; only version 0 can be read");
    }

    private string ValueOf(string key, string otherwise = "") => _values.GetValueOrDefault(key, otherwise);

    private long Number(string key, long least, long most)
    {
        string text = ValueOf(key);
        if (!long.TryParse(text, out long value) || value < least || value > most)
            throw Error($"{key} is '{text}', but it must be a whole number from {least} to {most}");
        return value;
    }
}
