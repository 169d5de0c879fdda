namespace TeraPart;

/// <summary>The kinds of graph file.</summary>
public enum GraphFormat
{
    /// <summary>METIS text.</summary>
    Metis,

    /// <summary>ParHIP binary.</summary>
    Parhip,

    /// <summary>Our compressed store.</summary>
    Tpg,

    /// <summary>An edge list: SNAP, KONECT, CSV or TSV.</summary>
    Edges,

    /// <summary>Matrix Market.</summary>
    Mtx,

    /// <summary>DIMACS or PACE.</summary>
    Dimacs,

    /// <summary>WebGraph BV.</summary>
    WebGraph,

    /// <summary>A METIS mesh: the nodes of one element on each line.</summary>
    Mesh,

    /// <summary>A Gmsh mesh of version 2.2 or 4.1, text or binary.</summary>
    Gmsh,

    /// <summary>A Scotch source graph.</summary>
    Scotch,

    /// <summary>An adjacency list: a vertex and its neighbours on each line.</summary>
    Adjlist,

    /// <summary>A NumPy array of edges.</summary>
    Npy,

    /// <summary>A SciPy sparse matrix.</summary>
    Npz,

    /// <summary>A Parquet table of edges, in one file or a folder of parts.</summary>
    Parquet,

    /// <summary>The cells of an OpenFOAM case, or of its polyMesh folder.</summary>
    Foam,
}

/// <summary>The graphs of a mesh.</summary>
public enum MeshGraph
{
    /// <summary>A vertex for each element.</summary>
    Dual,

    /// <summary>A vertex for each node.</summary>
    Nodal,
}

/// <summary>How a file is read. Messages call these by the command's flags, such as --symmetrize.</summary>
public sealed record ReadOptions
{
    /// <summary>Null to tell it from the content.</summary>
    public GraphFormat? Format { get; init; }

    /// <summary>
    /// Repairs a METIS or ParHIP file that has one-way, repeated or self edges. Other formats always are.
    /// </summary>
    public bool Symmetrize { get; init; }

    /// <summary>Takes a third column, matrix entries or arc lengths as edge weights.</summary>
    public bool EdgeWeights { get => field || WeightScale != null || Columns?.Count > 2; init; }

    /// <summary>
    /// As <see cref="EdgeWeights"/>, but multiplies the values and rounds them. Without it they must be whole.
    /// </summary>
    public double? WeightScale { get; init; }

    /// <summary>Takes an edge list's ids as names, even where they look like numbers.</summary>
    public bool Names { get; init; }

    /// <summary>
    /// A table's columns for the two ends and, if there is a third, the weight: by name, or by number from 1.
    /// </summary>
    public IReadOnlyList<string>? Columns { get; init; }

    /// <summary>
    /// The two ends of a table's edges are different kinds of thing, even where their ids are equal. A vertex is then
    /// named <c>kind:id</c>, and the kind is its column's title.
    /// </summary>
    public bool Bipartite { get; init; }

    /// <summary>The two columns of a table that give each end's kind: by name, or by number from 1.</summary>
    public IReadOnlyList<string>? Types { get; init; }

    /// <summary>Gives each kind of vertex a weight of its own, so that each is balanced.</summary>
    public bool BalancesTypes { get; init; }

    /// <summary>Further files or folders whose rows belong to the same table of edges.</summary>
    public IReadOnlyList<string>? MoreFiles { get; init; }

    /// <summary>The path of a table of the vertices, with their weights. Those that are in no edge stay.</summary>
    public string? Nodes { get; init; }

    /// <summary>That table's column of ids, and then those of weights. Null takes all numbers as weights.</summary>
    public IReadOnlyList<string>? NodeColumns { get; init; }

    /// <summary>
    /// An edge that a table gives again weighs the sum, not the largest. A row without a weight counts 1.
    /// </summary>
    public bool SumsRepeats { get; init; }

    /// <summary>Leaves out the rows of a table that have a missing end.</summary>
    public bool SkipsMissing { get; init; }

    /// <summary>Says that the ids of a list of edges are 0 to this less 1, so that isolated vertices stay.</summary>
    public long? Vertices { get; init; }

    /// <summary>Which graph of a mesh is made. Null for the dual one.</summary>
    public MeshGraph? MeshGraph { get; init; }

    /// <summary>Elements of a mesh are neighbours if they share so many nodes. Null for a face.</summary>
    public int? CommonNodes { get; init; }

    /// <summary>Partitions the shells and beams of a Gmsh mesh that bound nothing along with its solids.</summary>
    public bool AllElements { get; init; }

    /// <summary>Keeps a mesh beside its graph, so that it can be written again.</summary>
    internal bool KeepsMesh { get; init; }

    /// <summary>With such a mesh, also keeps its tags, its groups and the elements that get no block.</summary>
    internal bool KeepsLabels { get; init; }

    /// <summary>
    /// As <see cref="KeepsMesh"/>, but only for a mesh that has coordinates, so that it can be drawn.
    /// </summary>
    internal bool KeepsCoordinates { get; init; }

    /// <summary>Takes the self loops and repeats of a METIS graph, as gpmetis does.</summary>
    internal bool TakesRepeats { get; init; }

    /// <summary>Gives a directed graph, unless the format or the file says that it is undirected.</summary>
    internal bool KeepsDirection { get; init; }

    /// <summary>Leaves a renumbered .tpg file in its own order. The caller must then heed its origins.</summary>
    internal bool KeepsNumbering { get; init; }

    /// <summary>Never leaves a .tpg file where it lies, since an audit needs it in memory.</summary>
    internal bool HoldsTpg { get; init; }
}
