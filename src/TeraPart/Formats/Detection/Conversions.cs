namespace TeraPart.Formats;

/// <summary>
/// Commands that turn a file that we do not read into one that we do. They keep isolated vertices, and the order of the
/// vertices. FILE stands for the user's file, and the result is called "converted", so as not to take its place.
/// </summary>
internal static class Conversions
{
    public const string ByMeshio = "convert it with: python3 -c \"import meshio, sys; "
        + "meshio.read(sys.argv[1]).write('converted.msh', file_format='gmsh22')\" FILE";

    public const string ByGmsh = "convert it with: gmsh FILE -save -o converted.msh";

    public const string ByScotch = "convert it with Scotch's: gcv -ib -os FILE converted.grf";

    public const string ExportEdges = "export its edges as CSV, with the heading source,target";

    public const string ExportMesh = "save it as a Gmsh .msh file";

    public const string FetchAgain = "the download has probably failed, so fetch it again";

    public const string NameTheGraph = "name the file that holds the graph";

    /// <summary>The last digit of the header's third number says whether a net starts with its weight.</summary>
    public const string JoinPins = "use a hypergraph partitioner, or join all pins of each net with: "
        + "awk '/^%/ || !NF {next} !n++ {m = $1; s = 1 + $3 % 10; print \"source target\"; next} "
        + "n <= m + 1 {for (i = s; i <= NF; i++) for (j = i; j <= NF; j++) print $i, $j}' FILE > converted.edges";

    public const string StripBrackets = "remove them with: tr -d '()[]' < FILE > converted.csv";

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

    private static string ToMatrix(string modules, string matrix) =>
        $"convert it with: python3 -c \"import {modules}, scipy.io, sys; f = sys.argv[1]; "
        + $"scipy.io.mmwrite('converted.mtx', {matrix})\" FILE";
}
