using System.Text.Json;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Splitting;

/// <summary>
/// Writes the folder that docs/split.md describes: three files for each block, one at a time, and a manifest.
/// </summary>
internal sealed class SplitWriter(
    Graph graph,
    NativeArray<uint> blocks,
    int blockCount,
    string suffix,
    WrittenFormat format,
    long? hubDegree,
    OutputFolder folder)
{
    /// <summary>A reader of version 1 takes ids as they stand, so a folder with quotes is not called that.</summary>
    private const int PlainVersion = 1, QuotingVersion = 2;

    /// <summary>What the order of the vertices and a block's halo take, beyond a plain run.</summary>
    public const int FurtherBytesPerVertex = 24;

    /// <summary>With fewer, some workers would stand idle while others write the last blocks.</summary>
    private const int LeastBlocksPerWorker = 4;

    /// <summary>A generous guess at what an arc takes while its block is extracted and written.</summary>
    private const int BytesPerArc = 64;

    /// <summary>The JSON writer holds everything until it is flushed.</summary>
    private const int MostPendingBytes = 1 << 15;

    private readonly BlockCounts[] _counts = new BlockCounts[blockCount];

    private bool IsNpz => format.Kind == GraphFormat.Npz;

    /// <summary>
    /// What the first vertex of a graph without ids is called. NumPy's users index arrays with these.
    /// </summary>
    private uint FirstId => IsNpz ? 0u : 1;

    /// <summary>Returns the number of halo vertices of all blocks.</summary>
    public long Write(RunContext run)
    {
        run.Clock.Enter(Phase.Writing);
        if (!IsNpz)
            GraphWriter.NoteLostColumns(run, graph, format);
        if (graph.Ids == null && !IsNpz)
            run.Note("the ids in this folder count from 1, and arrays from 0; --to .npz writes ids from 0");
        using var subgraphs = new BlockSubgraphs(run, graph, blocks, blockCount, hubDegree ?? long.MaxValue);
        if (AreBlocksSmall(run))
        {
            using var branches = run.PerWorker(run.Branch);
            run.Team.For(blockCount, 1, (worker, block, _) => WriteBlock(branches[worker], subgraphs, (int)block));
        }
        else
        {
            for (int block = 0; block < blockCount; block++)
                WriteBlock(run, subgraphs, block);
        }
        WriteManifest(graph.Ids.AnyName(run.Team, QuotedName.NeedsQuotes) ? QuotingVersion : PlainVersion);
        return _counts.Sum(counts => counts.Halo);
    }

    /// <summary>Small blocks are written side by side, and large ones by all workers together.</summary>
    private bool AreBlocksSmall(RunContext run)
    {
        long arcsAtOnce = graph.ArcCount / blockCount * run.Team.Size;
        return blockCount >= LeastBlocksPerWorker * run.Team.Size && arcsAtOnce * BytesPerArc < run.Budget.BufferBytes;
    }

    private void WriteBlock(RunContext run, BlockSubgraphs subgraphs, int block)
    {
        using var subgraph = subgraphs.Extract(run, block);
        var ids = graph.Ids ?? VertexIds.Consecutive(graph.VertexCount, FirstId);
        void AddOwnLine(NativeList<byte> text, uint index) => text.AddId(ids, subgraph.Vertices[index], '\n');

        void AddHaloLine(NativeList<byte> text, uint index)
        {
            uint vertex = subgraph.Vertices[subgraph.OwnCount + index];
            text.AddId(ids, vertex, '\t');
            text.AddNumber(blocks[vertex], '\n');
        }

        // An array cannot hold names, so it has their positions in the partition file.
        void WriteNpz(OutputFile output) => NpzSubgraph.Write(
            run,
            output,
            subgraph.Graph,
            subgraph.OwnCount,
            idOf: index => ids.AreNames ? subgraph.Vertices[index] : ids.NumberOf(subgraph.Vertices[index]),
            areIdsUnsigned: !ids.AreNames && ids.NumberOf(ids.Count - 1) > long.MaxValue,
            ownerOf: index => blocks[subgraph.Vertices[index]]);

        var (graphName, idsName, haloName) = NamesOf(block);
        folder.Write(
            graphName, IsNpz ? WriteNpz : output => GraphWriter.WriteSilently(run, subgraph.Graph, format, output));
        folder.Write(idsName, output => PartitionFile.WriteValues(run, subgraph.OwnCount, null, output, AddOwnLine));
        folder.Write(haloName, output => PartitionFile.WriteValues(run, subgraph.HaloCount, null, output, AddHaloLine));
        _counts[block] = new BlockCounts(subgraph.OwnCount, subgraph.HaloCount, subgraph.Graph.EdgeCount);
    }

    private (string Graph, string Ids, string Halo) NamesOf(int block) =>
        ($"{block}.{suffix}", $"{block}.ids", $"{block}.halo");

    private void WriteManifest(int version) => folder.Write("manifest.json", output =>
    {
        using var json = new Utf8JsonWriter(output.Stream, new JsonWriterOptions { Indented = true, NewLine = "\n" });
        json.WriteStartObject();
        json.WriteNumber("version", version);
        json.WriteString("format", GraphFile.NameOf(format.Kind));
        json.WriteString("ids", KindOf(graph.Ids));
        if (graph.Ids == null)
            json.WriteNumber("firstId", FirstId);
        json.WriteNumber("vertices", graph.VertexCount);
        json.WriteNumber("edges", graph.EdgeCount);
        json.WriteBoolean("edgeWeights", graph.HasEdgeWeights);
        json.WriteNumber("hubDegree", hubDegree ?? 0);
        json.WriteStartArray("blocks");
        for (int block = 0; block < blockCount; block++)
        {
            DescribeBlock(json, block);
            if (json.BytesPending > MostPendingBytes)
                json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    });

    private static string KindOf(VertexIds? ids) => ids switch
    {
        null => "positions",
        { AreNames: true } => "names",
        _ => "numbers",
    };

    private void DescribeBlock(Utf8JsonWriter json, int block)
    {
        var names = NamesOf(block);
        json.WriteStartObject();
        json.WriteString("graph", names.Graph);
        json.WriteString("ids", names.Ids);
        json.WriteString("halo", names.Halo);
        json.WriteNumber("ownVertices", _counts[block].Own);
        json.WriteNumber("haloVertices", _counts[block].Halo);
        json.WriteNumber("edges", _counts[block].Edges);
        json.WriteEndObject();
    }

    private readonly record struct BlockCounts(long Own, long Halo, long Edges);
}
