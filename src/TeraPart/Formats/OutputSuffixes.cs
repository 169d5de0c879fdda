namespace TeraPart.Formats;

/// <summary>The forms in which blocks are written.</summary>
internal enum OutputFormat { Text, Csv, Parquet, Npy, Vtu, Msh, Foam }

/// <summary>A file's suffix is a promise to other programs, so it never gets another format's bytes.</summary>
internal static class OutputSuffixes
{
    /// <summary>Each names one format. Any other, such as .txt, .csv or .part, may hold any text.</summary>
    private static readonly string[] Telling =
    [
        ".npy", ".npz", ".parquet", ".parq", ".pq", ".arrow", ".feather", ".ipc", ".orc", ".avro", ".pkl", ".pickle",
        ".pt", ".pth", ".safetensors", ".mat", ".h5", ".hdf5", ".nc", ".sqlite", ".duckdb", ".xls", ".xlsx", ".ods",
        ".json", ".jsonl", ".ndjson", ".xml", ".yaml", ".yml", ".html", ".htm", ".pdf", ".png", ".jpg", ".svg",
        ".msh", ".vtk", ".vtu", ".vtp", ".pvtu", ".xdmf", ".exo", ".cgns", ".med", ".stl", ".ply",
        ".tpg", ".mtx", ".graphml", ".gml", ".gexf", ".dot",
        ".gz", ".bgz", ".bz2", ".xz", ".zst", ".lz4", ".lzma", ".br", ".zip", ".7z", ".tar", ".tgz",
    ];

    public static OutputFormat FormatOf(string? path) => SuffixOf(path) switch
    {
        ".npy" => OutputFormat.Npy,
        ".parquet" or ".parq" or ".pq" => OutputFormat.Parquet,
        ".vtu" => OutputFormat.Vtu,
        ".msh" => OutputFormat.Msh,
        _ => OutputFormat.Text,
    };

    public static void RequireText(string? path, string remedy = "") => Require(path, "text", own: [], remedy);

    public static void RequirePage(string? path) => Require(path, "an HTML page", own: [".html", ".htm"], remedy: "");

    private static void Require(string? path, string content, string[] own, string remedy)
    {
        string suffix = SuffixOf(path);
        if (Telling.Contains(suffix) && !own.Contains(suffix))
        {
            throw new InvalidInputException($"{path}: this output is {content}, and its suffix promises another "
                + $"format; give it a name without {suffix}{remedy}");
        }
    }

    private static string SuffixOf(string? path) => Path.GetExtension(path ?? "").ToLowerInvariant();
}
