using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;
using TeraPart.Streaming;

namespace TeraPart.Commands;

/// <summary>The three ways in which <see cref="PartitionCommand"/> gets from a graph to a partition file.</summary>
/// <param name="output">Null if no file is wanted, and on every rank but the first.</param>
/// <param name="summary">Gets what each way knows of the graph.</param>
internal sealed class PartitionModes(
    RunContext run, PartitionOptions options, OutputFile? output, Summary summary, IBlockReceiver? receiver)
{
    /// <param name="meshGraph">Which graph of its mesh this is.</param>
    public PartitionQuality Whole(Graph graph, MeshGraph meshGraph, InputFile? startFile, HtmlReport? report)
    {
        PartitionFile.Check(graph.Ids, output);
        var start = startFile == null ? null : PartitionReader.Read(run, startFile, graph, options.Blocks);
        var (blocks, quality) = Partitioner.Partition(run, graph, options, start);
        if (output != null && VtuWriter.IsAskedBy(output.Name) && graph.Mesh is { } mesh)
            new VtuWriter(run, output).Write(mesh, meshGraph, blocks);
        else if (output != null)
            PartitionFile.Write(run, graph.Ids, blocks, output);
        report?.Write(run, graph, blocks, options, quality);
        receiver?.Take(run, graph.Ids, blocks);
        summary.Graph(graph);
        return quality;
    }

    /// <param name="writes">The same on every rank, since all of them take part in the writing.</param>
    public PartitionQuality Distributed(DistributedGraph graph, bool writes, HtmlReport? report)
    {
        DistributedOutput.Check(run, graph, output);
        var result = DistributedPartitioner.Partition(run, graph, options);
        if (writes)
            DistributedOutput.Write(run, graph, result.Blocks, output);
        if (report != null)
            DistributedReport.Write(run, graph, options, result, report);

        var ranks = graph.Ranks;
        long peak = ranks.Reduce(ProcessMemory.PeakResidentBytes(), Reduction.Max);
        long sent = ranks.Reduce(ranks.BytesSent, Reduction.Max);
        long graphBytes = ranks.Reduce(graph.Local.SizeInBytes, Reduction.Sum);
        string extremes = $"the largest peaks at {Words.Size(peak)}, and the busiest sends {Words.Size(sent)}";
        summary.Graph(graph.Owners.VertexCount, graph.Totals.Arcs / 2, graphBytes, isOnDisk: false);
        summary.Line("ranks", $"{ranks.Size}; {extremes}")
            .Field("ranks", ranks.Size)
            .Field("largestRankMemoryBytes", peak)
            .Field("mostBytesSent", sent);
        return result.Quality;
    }

    /// <summary>Never stores the graph, and writes the blocks batch by batch.</summary>
    public PartitionQuality Online(InputFile file, long batchSize)
    {
        var header = GraphFile.OpenMetisStream(file);
        if (header.Layout.WeightCount > 1)
        {
            throw file.ErrorAtLine(
                header.Line,
                $"the vertices have {header.Layout.WeightCount} weights, and --batch-size balances only one");
        }
        run.Budget.RequireLeast(header.Vertices, header.Layout.Leading);
        using var online = new OnlinePartitioner(run, header.Vertices, options, batchSize, blocks =>
        {
            if (output != null)
                PartitionFile.Append(run, blocks, output);
            receiver?.Append(blocks);
        });
        if (output != null)
            PartitionFile.Begin(header.Vertices, output);
        MetisReader.Stream(run, file, header, online);
        summary.Graph(header.Vertices, header.Edges, bytes: 0, isOnDisk: false);
        var quality = online.Quality();
        Advice.Give(run, options, quality, default(GraphTotals) with { Arcs = 2 * header.Edges });
        return quality;
    }
}
