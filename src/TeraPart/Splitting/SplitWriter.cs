using System.Text.Json;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Splitting;

/// <summary>Writes the folder that docs/split.md describes: three files for each block, one at a time, and a manifest.</summary>
internal sealed class SplitWriter(Graph graph, NativeArray<uint> blocks, int blockCount, string suffix, long? hubDegree, OutputFolder folder)
{
    public const int Version = 1;

    /// <summary>What the order of the vertices and a block's halo take, beyond a plain run.</summary>
    public const int FurtherBytesPerVertex = 24;

    private readonly GraphFormat _format = GraphFile.FormatOfName($".{suffix}");
    private readonly (long Own, long Halo, long Edges)[] _counts = new (long, long, long)[blockCount];

    /// <summary>Returns the number of halo vertices of all blocks.</summary>
    public long Write(RunContext run)
    {
        run.Clock.Enter(Phase.Writing);
        GraphFile.NoteLostColumns(run, graph, _format);
        using var subgraphs = new BlockSubgraphs(run, graph, blocks, blockCount, hubDegree ?? long.MaxValue);
        // Small blocks are written side by side, and large ones by all workers together.
        if (blockCount >= 4 * run.Team.Size && graph.ArcCount / blockCount * run.Team.Size * 64 < run.Budget.BufferBytes)
        {
            using var branches = run.PerWorker(run.Branch);
            run.Team.For(blockCount, 1, (worker, block, _) => WriteBlock(branches[worker], subgraphs, (int)block));
        }
        else
        {
            for (int block = 0; block < blockCount; block++)
                WriteBlock(run, subgraphs, block);
        }
        WriteManifest();
        return _counts.Sum(counts => counts.Halo);
    }

    private void WriteBlock(RunContext run, BlockSubgraphs subgraphs, int block)
    {
        using var subgraph = subgraphs.Extract(run, block);
        var (ids, own, vertices) = (graph.Ids ?? VertexIds.Consecutive(graph.VertexCount, 1), subgraph.OwnCount, subgraph.Vertices);
        folder.Write($"{block}.{suffix}", output => GraphFile.WriteSilently(run, subgraph.Graph, _format, output));
        folder.Write($"{block}.ids", output => PartitionFile.WriteValues(run, own, null, output, (text, local) => text.AddId(ids, vertices[local], '\n')));
        folder.Write($"{block}.halo", output => PartitionFile.WriteValues(run, (uint)(vertices.Count - own), null, output, (text, index) =>
        {
            text.AddId(ids, vertices[own + index], '\t');
            text.AddNumber(blocks[vertices[own + index]], '\n');
        }));
        _counts[block] = (own, vertices.Count - own, subgraph.Graph.EdgeCount);
    }

    private void WriteManifest() => folder.Write("manifest.json", output =>
    {
        using var json = new Utf8JsonWriter(output.Stream, new JsonWriterOptions { Indented = true, NewLine = "\n" });
        json.WriteStartObject();
        json.WriteNumber("version", Version);
        json.WriteString("format", GraphFile.NameOf(_format));
        json.WriteString("ids", graph.Ids == null ? "positions" : graph.Ids.AreNames ? "names" : "numbers");
        json.WriteNumber("vertices", graph.VertexCount);
        json.WriteNumber("edges", graph.EdgeCount);
        json.WriteBoolean("edgeWeights", graph.HasEdgeWeights);
        json.WriteNumber("hubDegree", hubDegree ?? 0);
        json.WriteStartArray("blocks");
        foreach (var (block, (own, halo, edges)) in _counts.Index())
        {
            json.WriteStartObject();
            json.WriteString("graph", $"{block}.{suffix}");
            json.WriteString("ids", $"{block}.ids");
            json.WriteString("halo", $"{block}.halo");
            json.WriteNumber("ownVertices", own);
            json.WriteNumber("haloVertices", halo);
            json.WriteNumber("edges", edges);
            json.WriteEndObject();
            if (json.BytesPending > 1 << 15)
                json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    });
}
