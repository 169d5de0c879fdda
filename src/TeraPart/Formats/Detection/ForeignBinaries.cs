using System.Text;
using static TeraPart.Formats.Conversions;

namespace TeraPart.Formats;

/// <summary>Knows the binary files that we do not read, by their first bytes.</summary>
internal static class ForeignBinaries
{
    private const int LongestMagic = 24, SniffedBytes = 4096;

    private const string SaveArray = "save its edges with numpy.save, or its matrix with scipy.sparse.save_npz";
    private const string SaveParquet = "write the table as Parquet or CSV";

    /// <summary>The one kind of data set that meshio does not read.</summary>
    private static ReadOnlySpan<byte> VtkSurface => "DATASET POLYDATA"u8;

    public static Foreign Ugrid => new("a UGRID mesh", ByMeshio("ugrid"));

    private static Foreign Exodus => new("a NetCDF or Exodus file", $"if it holds a mesh, {ByMeshio("exodus")}");

    public static Foreign? Of(InputFile file)
    {
        // One letter for each byte.
        string start = Encoding.Latin1.GetString(file.Peek(LongestMagic).Span);
        bool Has(params ReadOnlySpan<string> magics)
        {
            foreach (string magic in magics)
            {
                if (start.StartsWith(magic, StringComparison.Ordinal))
                    return true;
            }
            return false;
        }

        return start switch
        {
            _ when Has("\u0089PNG") => Foreign.NoGraph("a PNG picture"),
            _ when Has("\u00ff\u00d8\u00ff") => Foreign.NoGraph("a JPEG picture"),
            _ when Has("GIF87a", "GIF89a") => Foreign.NoGraph("a GIF picture"),
            _ when Has("%PDF-") => Foreign.NoGraph("a PDF document"),
            _ when Has("%!PS") => Foreign.NoGraph("a PostScript document"),
            _ when Has("\u007fELF") => Foreign.NoGraph("a program"),
            _ when Has("\u0089HDF") => OfSuffix(FormatDetector.SuffixOf(file))
                ?? new("an HDF5 file", $"if it holds a mesh, {ExportMesh}; otherwise {SaveArray}"),
            _ when start.Contains("ADF Database", StringComparison.Ordinal) => new("a CGNS file", NoCommand),
            _ when Has("CDF\u0001", "CDF\u0002", "CDF\u0005") => Exodus,
            _ when Has("MATLAB 5.0", "MATLAB 7.3") => new("a MATLAB file", "write its matrix in Matrix Market form"),
            _ when Has("ARROW1", "FEA1\0") => new("an Arrow or Feather table", SaveParquet),
            _ when Has("ORC") && file.Peek(SniffedBytes).Span.ContainsAnyInRange((byte)0, (byte)'\b') =>
                new("an ORC table", SaveParquet),
            _ when Has("Obj\u0001") => new("an Avro table", SaveParquet),
            _ when Has("SQLite format 3") => new("an SQLite database", ExportEdges),
            _ when Has("\u00d0\u00cf\u0011\u00e0") => new("an Excel or Office document", "save the sheet as CSV"),
            _ when Has("RDX2\n", "RDX3\n", "X\n\0\0\0") => new("an R data file", ExportEdges),
            _ when Has("\u00e2\u009b\u00be gt") => new("a graph-tool file", ExportEdges),
            _ when Has("# vtk DataFile") =>
                new("a VTK file", file.Peek(SniffedBytes).Span.IndexOf(VtkSurface) < 0 ? ByMeshio("vtk") : NoCommand),
            _ when Has("ply\n", "ply\r\n") => new("a PLY mesh", ListPlyFaces),
            ['\u0080', >= '\u0002' and <= '\u0005', ..] =>
                new("a Python pickle", $"it could run code, so load it yourself and {SaveArray}"),
            [_, _, _, _, _, _, _, _, 'D', 'U', 'C', 'K', '\u0040', '\0', ..] => new("a DuckDB database", SaveParquet),
            _ => null,
        };
    }

    /// <summary>For bytes that are no text, and have no magic number.</summary>
    public static Foreign? OfSuffix(string suffix) => suffix switch
    {
        ".stl" => new("an STL mesh", ByMeshio("stl")),
        ".cgns" => new("a CGNS file", NoCommand),
        ".cas" => new("a Fluent mesh", NoCommand),
        ".meshb" => new("a Medit mesh", ByMeshio("medit")),
        ".ugrid" => Ugrid,
        ".e" or ".exo" or ".ex2" => Exodus,
        ".med" => new("a MED mesh", ByMeshio("med")),
        ".h5m" => new("a MOAB mesh", ByMeshio("h5m")),
        ".hmf" => new("an HMF mesh", ByMeshio("hmf")),
        ".vtu" => new("a VTK file", ByMeshio("vtu")),
        ".vtp" => new("a VTK file", NoCommand),
        ".sg" or ".wsg" => new("a serialized graph of the GAP benchmarks", ExportEdges),
        ".safetensors" or ".dgl" => new("a file of tensors", SaveArray),
        _ => null,
    };
}
