using static TeraPart.Formats.Conversions;

namespace TeraPart.Formats;

/// <summary>
/// Knows the texts that we do not read, by their first lines. Many would pass for a table, so this comes first. A
/// keyword counts only in its format's syntax, since any word may be the name of a vertex.
/// </summary>
internal sealed class ForeignTexts(TextHead head, string suffix)
{
    private const int LinesLookedAt = 40;

    /// <summary>Minified JSON or XML is one long line.</summary>
    private const int LettersLookedAt = 2048;

    private const string IfEdges = "give -f edges if its rows are edges all the same";

    private readonly string[] _lines = [.. head.Lines.Where(line => !line.IsBlank).Take(LinesLookedAt).Select(Tidy)];
    private readonly string[] _rows = [.. head.Rows.Take(LinesLookedAt).Select(Tidy)];

    private string First => _rows.FirstOrDefault() ?? "";

    public static Foreign Hypergraph => new("an hMETIS hypergraph", JoinPins);

    public Foreign? Identify() => Markup() ?? GraphLanguage() ?? Mesh() ?? Matrix() ?? NoGraph() ?? BySuffix();

    private Foreign? Markup()
    {
        // A name in an edge list may be an IRI in angle brackets.
        bool isXml = First.StartsWith('<') && (First is [_, '?' or '!', ..] || AnyLineHas("</", "/>", "xmlns"));
        return true switch
        {
            _ when First.StartsWith("<html", StringComparison.Ordinal) || AnyLineStarts("<!doctype html") =>
                Foreign.NoGraph("a web page", FetchAgain),
            _ when AnyLineStarts("@prefix ", "@base ") || IsTriple(First) => new("RDF", ExportEdges),
            _ when !isXml && !First.StartsWith("<graphml", StringComparison.Ordinal) => Json(),
            _ when AnyLineHas("<graphml") => new("GraphML", ByNetworkX("nx.read_graphml(f)")),
            _ when AnyLineHas("<gexf") => new("GEXF", ByNetworkX("nx.read_gexf(f)")),
            _ when AnyLineHas("<vtkfile") =>
                new("a VTK file", AnyLineHas("<unstructuredgrid") ? ByMeshio("vtu") : NoCommand),
            _ when AnyLineHas("<xdmf") => new("an XDMF mesh", ByMeshio("xdmf")),
            _ when AnyLineHas("<dolfin") => new("a DOLFIN mesh", ByMeshio("dolfin-xml")),
            _ when AnyLineHas("<x3d") => new("an X3D scene", NoCommand),
            _ when AnyLineHas("<svg") => Foreign.NoGraph("an SVG picture"),
            _ when AnyLineHas("<error>") => Foreign.NoGraph("a server's error message", FetchAgain),
            _ => new("XML", ExportEdges),
        };
    }

    private Foreign? Json()
    {
        string start = string.Concat(_rows.Take(2)).Replace(" ", "", StringComparison.Ordinal);
        bool isJson = start is ['{', '"' or '}', ..] or ['[', '{' or '[' or '"' or ']', ..];
        return isJson ? new("JSON", ExportEdges) : null;
    }

    private Foreign? GraphLanguage() => true switch
    {
        _ when AnyLineStarts("*vertices ", "*network ") => new("a Pajek network", ByIgraph("Read_Pajek")),
        _ when IsGml() => new("GML", ByIgraph("Read_GML")),
        _ when IsDot() => new("Graphviz's DOT", ByNetworkX("nx.nx_agraph.read_dot(f)")),
        _ when IsUcinet() => new("UCINET's DL", ByIgraph("Read_DL")),
        _ when First == "leda.graph" => new("a LEDA graph", ByNetworkX("nx.read_leda(f)")),
        _ when Starts(First, ">>graph6<<") || suffix is ".g6" or ".graph6" =>
            new("graph6", ByNetworkX("nx.read_graph6(f)")),
        _ when Starts(First, ">>sparse6<<") || suffix is ".s6" or ".sparse6" =>
            new("sparse6", ByNetworkX("nx.read_sparse6(f)")),
        _ when _rows.Any(row => Split(row) is [_, ['{', '}' or '\'', ..], ..]) && Split(First) is [_, _] =>
            new("NetworkX's multiline adjacency list", ByNetworkX("nx.read_multiline_adjlist(f)")),
        _ when Starts(First, "(tlp ") => new("a Tulip graph", ExportEdges),
        _ when Starts(First, "nodedef>") => new("a GUESS graph (GDF)", ExportEdges),
        _ when Starts(First, "*node data", "*tie data") => new("a NetDraw network (VNA)", ExportEdges),
        _ when Starts(First, "33d32945") => new("a SteinLib graph", ExportEdges),
        _ when First is "adjacencygraph" or "weightedadjacencygraph" => new("a Ligra graph", ExportEdges),
        _ when Starts(First, "t ") && AnyLineStarts("v 0 ", "v 1 ") => new("a gSpan graph", ExportEdges),
        _ when IsTrivialGraph() => new("the Trivial Graph Format", ExportEdges),
        _ when IsLgl() => new("an LGL graph", ByIgraph("Read_Lgl")),
        _ => null,
    };

    private Foreign? Mesh() => true switch
    {
        _ when Starts(First, "meshversionformatted") => new("a Medit mesh", ListMeditElements),
        _ when suffix is ".inp" or ".avs" or ".ucd" && Split(First) is [_, _, _, _, _] counts
            && counts.All(count => CellKinds.IsWhole(count)) => new("an AVS mesh", ByMeshio("avsucd")),
        _ when _lines.Contains("*keyword") => new("an LS-DYNA mesh", NoCommand),
        _ when First is "*heading" or "*node" || Starts(First, "*node,") || suffix == ".inp" =>
            new("an Abaqus mesh", ByMeshio("abaqus")),
        _ when First is "off" or "coff" or "noff" || suffix == ".off" => new("an OFF mesh", ListOffFaces),
        _ when Starts(First, "solid") && AnyLineStarts("facet normal") => new("an STL mesh", ByMeshio("stl")),
        _ when Starts(First, "ndime=") => new("an SU2 mesh", ByMeshio("su2")),
        _ when First == "mesh3d" => new("a Netgen mesh", ByMeshio("netgen")),
        _ when _rows.Contains("begin bulk") || suffix is ".bdf" or ".nas" => new("a Nastran mesh", FromNastran),
        _ when First == "begin modelpartdata" || suffix == ".mdpa" => new("a Kratos mesh", ByMeshio("mdpa")),
        _ when AnyLineStarts("$enter component") => new("a PERMAS mesh", ByMeshio("permas")),
        _ when Starts(First, "tin ((", "tin((") => new("a WKT mesh", ByMeshio("wkt")),
        _ when _rows is ["-1", var dataSet, ..] && CellKinds.IsWhole(dataSet) => new("an I-DEAS mesh", ByGmsh),
        _ when AnyLineStarts("#vrml v") => new("a VRML scene", ByGmsh),
        _ when Starts(First, "finite element mesh (gridfe)") => new("a Diffpack mesh", ByGmsh),
        _ when AnyLineStarts("variables =", "variables=") =>
            new("a Tecplot file", $"if it has one zone of elements, {ByMeshio("tecplot")}"),

        // Fluent itself lists only the faces of its cells, and meshio would take those for the elements.
        _ when Starts(First, "(1 \"meshio") => new("a Fluent mesh", ByMeshio("ansys")),
        _ when Starts(First, "(0 \"", "(1 \"", "(2 2)", "(2 3)", "(4 (") => new("a Fluent mesh", NoCommand),
        _ when AnyLineStarts("** gambit neutral file") => new("a Gambit mesh", NoCommand),
        _ when Starts(First, "(----tochnog") => new("a Tochnog mesh", NoCommand),
        _ when AnyLineStarts("msh.nbnod =") => new("a mesh in a MATLAB script", NoCommand),
        _ when AnyLineStarts("foamfile") => new("an OpenFOAM file alone", "name the folder of its case"),
        _ when Starts(First, "mfem mesh", "mfem nc mesh") => new("an MFEM mesh", NoCommand),
        _ => null,
    };

    private Foreign? Matrix()
    {
        // The third line starts with the type, such as RUA, and the fourth has Fortran formats.
        bool isHarwellBoeing = _lines.Take(4).ToArray() is [.., var sizes, ['(', ..]]
            && sizes is ['r' or 'c' or 'p' or 'i', 's' or 'u' or 'h' or 'z' or 'r', 'a' or 'e', ' ', ..];
        return isHarwellBoeing ? new("a Harwell-Boeing or Rutherford-Boeing matrix", ByScotch) : null;
    }

    private Foreign? NoGraph() => true switch
    {
        _ when Starts(First, "version https://git-lfs") =>
            Foreign.NoGraph("a Git LFS pointer to one", "fetch the file itself with 'git lfs pull'"),
        _ when Starts(First, "/annex/objects/") =>
            Foreign.NoGraph("a git-annex pointer to one", "fetch the file itself with 'git annex get'"),
        _ when IsErrorMessage() => Foreign.NoGraph("a server's error message", FetchAgain),
        _ when _lines is [['#', '!', '/', ..], ..] => Foreign.NoGraph("a script"),
        _ when AnyLineStarts("p cnf ", "p wcnf ") => Foreign.NoGraph("a DIMACS formula"),
        _ when AnyLineStarts("p aux sp co") => Foreign.NoGraph("the coordinates of one", "name its .gr file"),
        _ when AnyLineStarts("@relation ") && AnyLineStarts("@attribute ") => Foreign.NoGraph("an ARFF table"),
        _ when _rows.Length > 1 && Array.TrueForAll(_rows, IsFeatureRow) => Foreign.NoGraph("a LIBSVM table"),
        _ when AnyLineStarts("edge_weight_type") && AnyLineStarts("dimension") => Foreign.NoGraph("a TSPLIB problem"),
        _ when AnyLineStarts("graphclass=") =>
            Foreign.NoGraph("the properties of a WebGraph", "put its .graph beside it, and name that"),
        _ => null,
    };

    /// <summary>These formats have no keyword.</summary>
    private Foreign? BySuffix() => suffix switch
    {
        ".hgr" or ".hmetis" => Hypergraph,
        ".patoh" or ".hygr" => new("a PaToH hypergraph", "use a hypergraph partitioner"),
        ".ele" => new("a Triangle or TetGen mesh", ListTetGenElements),
        ".node" => Foreign.NoGraph("the nodes of a Triangle or TetGen mesh", "name its .ele file"),
        ".obj" => new("a Wavefront mesh", ListObjFaces),
        ".f3grid" => new("a FLAC3D mesh", ByMeshio("flac3d")),
        ".ugrid" => ForeignBinaries.Ugrid,
        ".ply2" => new("a PLY2 mesh", ByGmsh),
        ".p3d" => new("a Plot3D mesh", NoCommand),
        ".ir3" => new("an Iridium mesh", NoCommand),
        ".celum_f" or ".celum_s" => new("a CELUM mesh", NoCommand),
        ".mail" when _rows is [_, var point, ..] && point.Contains("e+00", StringComparison.Ordinal) =>
            new("a CEA triangulation", NoCommand),
        ".tns" => Foreign.NoGraph("a sparse tensor", IfEdges),
        ".geo" => Foreign.NoGraph("a Gmsh geometry", "mesh it with: gmsh -3 FILE -o converted.msh"),
        ".md" or ".py" or ".log" or ".yaml" or ".yml" or ".tex" => Foreign.NoGraph($"a {suffix} file", IfEdges),
        _ => null,
    };

    private bool IsGml()
    {
        var afterCredits = _rows.SkipWhile(row => Starts(row, "creator ", "version "));
        return Starts(string.Concat(afterCredits.Take(2)), "graph[", "graph [");
    }

    private bool IsDot()
    {
        string[] start = [.. _rows.SkipWhile(row => Starts(row, "//", "/*", "*")).Take(2)];
        string text = string.Join(' ', start);
        bool opens = start is [_, ['{', ..]] || (start.Length > 0 && start[0].Contains('{', StringComparison.Ordinal));
        bool isNetworkXRow = Split(text) is [_, _, "{}" or ['{', '\'', ..], ..];
        return opens && !isNetworkXRow && Starts(text, "graph ", "graph{", "digraph ", "digraph{", "strict ");
    }

    private bool IsUcinet() =>
        (First == "dl" || Starts(First, "dl ", "dl,")) && AnyLineHas("n=", "n =", "nr=", "nr =", "data:");

    /// <summary>A comment names a vertex, and the lines below it have its neighbours.</summary>
    private bool IsLgl() =>
        suffix == ".lgl" || (_lines is [['#', ' ', ..] first, var second, ..]
            && Split(first).Length == 2
            && Split(second) is [not ['#', ..]]
            && _lines.Skip(2).Any(line => Split(line) is ["#", _]));

    /// <summary>A lone # parts the vertices, each with a label, from the edges.</summary>
    private bool IsTrivialGraph()
    {
        string[][] vertices = [.. _lines.TakeWhile(line => line != "#").Select(Split)];
        bool areLabelled = Array.TrueForAll(
            vertices, row => row is [var id, var label, ..] && CellKinds.IsWhole(id) && !CellKinds.IsWhole(label));
        return suffix == ".tgf" || (vertices.Length > 1 && vertices.Length < _lines.Length && areLabelled);
    }

    /// <summary>A class, and then index:value for each feature.</summary>
    private static bool IsFeatureRow(string row)
    {
        static bool IsFeature(string word) =>
            word.Split(':') is [var index, var value] && CellKinds.IsWhole(index) && CellKinds.LooksNumeric(value);

        // The last word may be cut.
        return Split(row) is [var label, .. [_, ..] features, _]
            && CellKinds.LooksNumeric(label) && features.All(IsFeature);
    }

    private bool IsErrorMessage()
    {
        const int MostLines = 3;
        return head.IsWhole && _lines.Length <= MostLines && AnyLineHas(
            "not found", "forbidden", "access denied", "unauthorized", "server error", "bad gateway", "bad request",
            "too many requests", "service unavailable", "rate limit", "timed out", "moved permanently");
    }

    private static bool IsTriple(string row) =>
        row is ['<' or '_', .., ' ', '.'] && Split(row) is [_, ['<', ..], _, ..];

    private bool AnyLineStarts(params string[] starts) => _lines.Any(line => Starts(line, starts));

    private bool AnyLineHas(params string[] parts) =>
        _lines.Any(line => parts.Any(part => line.Contains(part, StringComparison.Ordinal)));

    private static bool Starts(string line, params string[] starts) =>
        starts.Any(start => line.StartsWith(start, StringComparison.Ordinal));

    private static string[] Split(string row) => row.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>In lower case, with blanks for tabs.</summary>
    private static string Tidy(HeadLine line)
    {
        var start = line with { Bytes = line.Bytes[..Math.Min(line.Bytes.Length, LettersLookedAt)] };
        return start.Text.Trim().Replace('\t', ' ').ToLowerInvariant();
    }
}
