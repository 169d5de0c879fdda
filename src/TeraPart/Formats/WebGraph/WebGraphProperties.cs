using System.Text;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>The file X.properties, which says how the bits of X.graph are coded.</summary>
internal sealed class WebGraphProperties
{
    private const int MostBytes = 1 << 20;

    private readonly Dictionary<string, string> _values = [];
    private readonly Dictionary<string, BitCode> _codes = new()
    {
        ["OUTDEGREES"] = BitCode.Gamma,
        ["REFERENCES"] = BitCode.Unary,
        ["BLOCK_COUNT"] = BitCode.Gamma,
        ["BLOCKS"] = BitCode.Gamma,
        ["RESIDUALS"] = BitCode.Zeta,
        ["OFFSETS"] = BitCode.Gamma,
    };

    private readonly string _path;

    public WebGraphProperties(InputFile graph)
    {
        _path = PathFor(graph);
        if (!File.Exists(_path))
            throw graph.Error($"a WebGraph needs its properties beside it, but there is no {_path}");
        foreach (var line in TextOf(_path).Tokenize('\n'))
        {
            if (line.ToString().Split('=', 2, StringSplitOptions.TrimEntries) is [var key, var value])
                _values[key] = value;
        }
        if (!_values.GetValueOrDefault("graphclass", "").EndsWith("BVGraph", StringComparison.Ordinal))
            throw Error($"graphclass is '{_values.GetValueOrDefault("graphclass")}', but only BVGraph can be read");
        if (_values.GetValueOrDefault("endianness", "big") != "big" || _values.GetValueOrDefault("version", "0") != "0")
            throw Error("only version 0 of BVGraph, which is big-endian, can be read");
        foreach (string flag in _values.GetValueOrDefault("compressionflags", "").Split('|', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            int split = flag.LastIndexOf('_');
            if (split < 0 || !_codes.ContainsKey(flag[..split]) || !Enum.TryParse(flag[(split + 1)..], ignoreCase: true, out BitCode code) || !Enum.IsDefined(code))
                throw Error($"the compression flag {flag} is not supported; the codes must be unary, gamma, delta or zeta");
            _codes[flag[..split]] = code;
        }
        Vertices = (uint)Number("nodes", 0, Graph.MostVertices);
        Arcs = Number("arcs", 0, long.MaxValue);
        Window = (int)Number("windowsize", 0, 4096);
        ShortestInterval = (int)Number("minintervallength", 0, int.MaxValue);
        ZetaK = _values.ContainsKey("zetak") ? (int)Number("zetak", 1, 16) : 3;
    }

    public uint Vertices { get; }

    public long Arcs { get; }

    /// <summary>How many earlier lists a list may copy from.</summary>
    public int Window { get; }

    /// <summary>0 if there are no intervals.</summary>
    public int ShortestInterval { get; }

    public int ZetaK { get; }

    /// <summary>Whether the file is a WebGraph, and not METIS text that has taken its name.</summary>
    public static bool Accompany(InputFile file) =>
        file.InnerName.EndsWith(".graph", StringComparison.Ordinal) && PathFor(file) is var path && File.Exists(path) && TextOf(path).Contains("graphclass", StringComparison.Ordinal)
        && !Array.TrueForAll(Encoding.Latin1.GetString(file.Peek(256).Span).Split('\n'), line => line.StartsWith('%') || line.All(letter => letter is (>= '0' and <= '9') or ' ' or '\t' or '\r'));

    /// <summary>People name a WebGraph by its base name or its properties too.</summary>
    public static string GraphPathFor(string path) =>
        path.EndsWith(".properties", StringComparison.Ordinal) && File.Exists(path) ? Path.ChangeExtension(path, ".graph")
        : !Path.Exists(path) && File.Exists(path + ".properties") ? path + ".graph" : path;

    public BitCode CodeOf(string part) => _codes[part];

    public InvalidInputException Error(string cause) => new($"{_path}: {cause}");

    public static string PathFor(InputFile graph) => Path.ChangeExtension(Compression.WithoutSuffixes(graph.Location), ".properties");

    private static string TextOf(string path) => new FileInfo(path).Length <= MostBytes ? File.ReadAllText(path) : "";

    private long Number(string key, long least, long most) => long.TryParse(_values.GetValueOrDefault(key), out long value) && value >= least && value <= most
        ? value
        : throw Error($"{key} is '{_values.GetValueOrDefault(key)}', but it must be a whole number from {least} to {most}");
}
