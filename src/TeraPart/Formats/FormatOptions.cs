using TeraPart.Graphs;
using static TeraPart.GraphFormat;

namespace TeraPart.Formats;

/// <summary>Refuses options for reading that mean nothing, by themselves or for a format.</summary>
internal static class FormatOptions
{
    public static void CheckValues(ReadOptions options)
    {
        string? fault = options switch
        {
            { WeightScale: <= 0 or double.NaN or double.PositiveInfinity } => "WeightScale must be a number above 0",
            { Format: { } format } when !Enum.IsDefined(format) => "Format must be one of the formats",
            { MeshGraph: { } graph } when !Enum.IsDefined(graph) => "MeshGraph must be Dual or Nodal",
            { Vertices: < 1 or > Graph.MostVertices } => $"--vertices must be from 1 to {Graph.MostVertices}",
            { CommonNodes: < 1 } => "--common must be 1 or more",
            { Columns: { } columns } when columns.Count is not (2 or 3) || columns.Any(string.IsNullOrEmpty) =>
                "--columns takes the two ends and perhaps the weight, as in --columns from,to or --columns 2,3,5",
            { Types: { } types } when types.Count != 2 || types.Any(string.IsNullOrEmpty) =>
                "--types takes the two columns that give the kinds of the ends, as in --types src_type,dst_type",
            { Types: not null, Bipartite: true } => "--bipartite and --types cannot be combined: both give the kinds",
            { Vertices: not null, Bipartite: true } or { Vertices: not null, Types: not null } =>
                "--vertices cannot be combined with --bipartite or --types: ids of several kinds have no one range",
            { Vertices: not null, Names: true } => "--vertices and --names cannot be combined: names have no range",
            { NodeColumns: not null, Nodes: null } => "--node-columns needs --nodes, the table that has them",
            { NodeColumns: { } columns } when columns.Count == 0 || columns.Any(string.IsNullOrEmpty) =>
                "--node-columns takes the id and then any weights, as in --node-columns id or --node-columns 1,3,4",
            { Vertices: not null, Nodes: not null } =>
                "--vertices and --nodes cannot be combined: both list the vertices",
            { CommonNodes: not null, MeshGraph: MeshGraph.Nodal } =>
                "--common and --mesh-graph nodal cannot be combined: only elements have nodes in common",
            _ => null,
        };
        if (fault != null)
            throw new InvalidInputException(fault);
    }

    public static void Check(InputFile file, ReadOptions options, GraphFormat format)
    {
        string? useless = options switch
        {
            { Names: true } when format is not (Edges or Adjlist or GraphFormat.Parquet) => "--names",
            { Bipartite: true } when format is not (Edges or GraphFormat.Parquet) => "--bipartite",
            { Types: not null } when format is not (Edges or GraphFormat.Parquet) => "--types",
            { Nodes: not null } when format is not (Edges or Adjlist or GraphFormat.Parquet) => "--nodes",
            { SumsRepeats: true } when format is not (Edges or GraphFormat.Parquet) => "--repeats sum",
            { SkipsMissing: true } when format is not (Edges or GraphFormat.Parquet) => "--skip-missing",
            { AllElements: true } when format is not Gmsh => "--all-elements",
            { Columns: not null } when format is not (Edges or Npy or GraphFormat.Parquet) => "--columns",
            { Vertices: not null } when format is not (Edges or Adjlist or Npy or Npz or GraphFormat.Parquet) =>
                "--vertices",
            { MeshGraph: not null } when format is not (GraphFormat.Mesh or Gmsh) => "--mesh-graph",
            { CommonNodes: not null } when format is not (GraphFormat.Mesh or Gmsh) => "--common",
            { WeightScale: not null } when !HasValues(format) => "--weight-scale",
            { EdgeWeights: true } when format is WebGraph or Adjlist or GraphFormat.Mesh or Gmsh or Foam =>
                "--edge-weights",
            _ => null,
        };
        if (useless != null)
            throw file.Error($"{useless} cannot be used with the format {GraphFile.NameOf(format)}");
    }

    private static bool HasValues(GraphFormat format) =>
        format is Edges or Mtx or GraphFormat.Dimacs or Npy or Npz or GraphFormat.Parquet;
}
