namespace TeraPart.Formats;

/// <summary>
/// Commands that turn a file that we do not read into one that we do. They keep isolated vertices, and the order of the
/// vertices. FILE stands for the user's file, and the result is called "converted", so as not to take its place.
/// </summary>
internal static class Conversions
{
    /// <summary>Without -save_all, Gmsh leaves out the elements that are in no physical group.</summary>
    public const string ByGmsh = "convert it with: gmsh FILE -save -save_all -o converted.msh";

    public const string ByScotch = "convert it with Scotch's: gcv -ib -os FILE converted.grf";

    public const string ExportEdges = "export its edges as CSV, with the heading source,target";

    public const string ExportMesh = "save it as a Gmsh .msh file";

    public const string NoCommand = $"we have no command that converts it, so {ExportMesh} where it was made";

    public const string FetchAgain = "the download has probably failed, so fetch it again";

    public const string NameTheGraph = "name the file that holds the graph";

    /// <summary>The last digit of the header's third number says whether a net starts with its weight.</summary>
    public const string JoinPins = "use a hypergraph partitioner, or join all pins of each net with: "
        + "awk '/^%/ || !NF {next} !n++ {m = $1; s = 1 + $3 % 10; print \"source target\"; next} "
        + "n <= m + 1 {for (i = s; i <= NF; i++) for (j = i; j <= NF; j++) print $i, $j}' FILE > converted.edges";

    public const string StripBrackets = "remove them with: tr -d '()[]' < FILE > converted.csv";

    /// <summary>A corner reads vertex/texture/normal, and a negative one counts back from the latest vertex.</summary>
    public const string ListObjFaces = @"convert it with: awk '{sub(/#.*|\r/, """")} $1 == ""v"" {v++} "
        + """$1 == "f" {n++; for (i = 2; i <= NF; i++) f[n] = f[n] " " ($i + 0 < 0 ? v + 1 + $i : $i + 0)} """
        + "END {print n; for (i = 1; i <= n; i++) print f[i]}' FILE > converted.mesh";

    /// <summary>A face starts with its count of corners, and may end with a colour.</summary>
    public const string ListOffFaces = @"convert it with: awk '{gsub(/#.*|^[A-Z]*OFF|\r/, """")} !NF {next} "
        + "!n++ {v = $1; print $2; next} "
        + """n > v + 1 {for (i = 2; i <= $1 + 1; i++) printf "%d ", $i + 1; print ""}' FILE > converted.mesh""";

    /// <summary>A Gmsh mesh has no element for a face of five corners or more, but a METIS mesh has.</summary>
    public const string ListPlyFaces = "convert it with: python3 -c \"import meshio, sys; "
        + "faces = [row + 1 for cells in meshio.read(sys.argv[1], 'ply').cells for row in cells.data.astype(int)]; "
        + "print(len(faces)); [print(*face) for face in faces]\" FILE > converted.mesh";

    /// <summary>Nodes count from the same number as elements do, which is 0 or 1.</summary>
    public const string ListTetGenElements = @"convert it with: awk '{sub(/#.*|\r/, """")} !NF {next} "
        + "!n++ {k = $2; print $1; next} n == 2 {s = 1 - $1} "
        + """{for (i = 2; i <= k + 1; i++) printf "%d ", $i + s; print ""}' FILE > converted.mesh""";

    /// <summary>
    /// Takes the volumes, or else the surfaces, without the tag that ends each. meshio stops at a section that it does
    /// not know, and Gmsh leaves out prisms.
    /// </summary>
    public const string ListMeditElements = @"convert it with: awk '{sub(/#.*|\r/, """")} $1 ~ /^[A-Z]/ "
        + "{d = $1 ~ /^(Tetrahedra|Pyramids|Prisms|Hexahedra)([PQ][1-4])?$/ ? 3 : "
        + "$1 ~ /^(Triangles|Quadrilaterals)([PQ][1-4])?$/ ? 2 : 0} d && NF > 3 {$NF = \"\"; e[d, ++n[d]] = $0} "
        + "END {d = n[3] ? 3 : 2; print n[d]; for (i = 1; i <= n[d]; i++) print e[d, i]}' FILE > converted.mesh";

    /// <summary>meshio needs the line BEGIN BULK, which a file of nothing but bulk data lacks.</summary>
    public static string FromNastran => ToGmsh(
        "io, meshio",
        @"io.StringIO('BEGIN BULK\n' + open(sys.argv[1]).read().split('BEGIN BULK')[-1]), 'nastran'");

    /// <param name="reader">meshio's name for the format. It would go by the suffix, which may mislead.</param>
    public static string ByMeshio(string reader) => ToGmsh("meshio", $"sys.argv[1], '{reader}'");

    public static string BySciPy => ToMatrix("scipy.sparse", "scipy.sparse.coo_matrix(scipy.io.mmread(f))");

    /// <param name="read">A call that gives a NetworkX graph of the path f.</param>
    public static string ByNetworkX(string read) =>
        ToMatrix("networkx as nx", $"nx.to_scipy_sparse_array({read}, weight=None)");

    public static string ByIgraph(string reader) =>
        ToMatrix("igraph", $"igraph.Graph.{reader}(f).get_adjacency_sparse()");

    /// <param name="arguments">Those of read_csv.</param>
    public static string ByPandas(string arguments) =>
        ToMatrix("pandas, scipy.sparse", $"scipy.sparse.coo_matrix(pandas.read_csv(f, {arguments}).fillna(0).values)");

    public static string Transpose(string delimiter) =>
        "convert it with: python3 -c \"import numpy, sys; "
        + $"numpy.save('converted.npy', numpy.loadtxt(sys.argv[1], delimiter={delimiter}).astype('int64'))\" FILE";

    /// <summary>Takes points and cells alone, since meshio fails to write many kinds of tags and fields.</summary>
    private static string ToGmsh(string modules, string arguments) =>
        $"convert it with: python3 -c \"import {modules}, sys; m = meshio.read({arguments}); "
        + "meshio.Mesh(m.points, m.cells).write('converted.msh', 'gmsh22')\" FILE";

    private static string ToMatrix(string modules, string matrix) =>
        $"convert it with: python3 -c \"import {modules}, scipy.io, sys; f = sys.argv[1]; "
        + $"scipy.io.mmwrite('converted.mtx', {matrix})\" FILE";
}
