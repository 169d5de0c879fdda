using System.Diagnostics;
using System.Runtime.Intrinsics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Makes a rank's part of a graph from its rows. A survey first numbers the ghosts.</summary>
internal sealed class RowCompressor(RunContext run, Distribution owners, IRows rows, GhostIndex ghosts)
{
    private uint OwnCount => owners.OwnCount;

    public static DistributedGraph Build(RunContext run, Communicator ranks, Distribution owners, IRows rows)
    {
        Debug.Assert(rows.Count == owners.OwnCount);
        var ghosts = new GhostIndex(run, owners);
        var compressor = new RowCompressor(run, owners, rows, ghosts);
        var (arcs, heaviest) = rows.Survey(run, owners, ghosts);
        ghosts.Seal();
        return new DistributedGraph(run, ranks, owners, ghosts, compressor.Compress(arcs, heaviest));
    }

    private Graph Compress(long arcs, long heaviest)
    {
        uint count = checked((uint)(OwnCount + ghosts.Ids.Length + 1));
        var further = new VertexWeights[rows.WeightCount - 1];
        for (int column = 0; column < further.Length; column++)
            further[column] = VertexWeights.From(run, count, long.MaxValue, _ => 0);
        var sizes = rows.HasSizes ? VertexWeights.From(run, count, long.MaxValue, _ => 0) : VertexWeights.Unit;
        var vertexWeights = new VertexWeights(run.Memory, count, heaviest);
        using var builder = new GraphBuilder(run, count, arcs, rows.HasEdgeWeights, vertexWeights);
        using var lists = run.PerWorker(() => new ArcList(run.Memory));

        void AddGhosts(int worker)
        {
            // Real lists, though empty, since the codec reads past their ends.
            var none = new Arcs(lists[worker].Targets.Resize(0), lists[worker].Weights.Resize(0));
            var writer = builder.Writer(worker);
            for (uint ghost = OwnCount; ghost < count; ghost++)
                writer.Add(ghost, weight: 0, none);
        }

        void AddRow(int worker, Row row)
        {
            builder.Writer(worker).Add(row.Vertex, row.FirstVertexWeight, LocalArcsOf(row, lists[worker]));
            for (int column = 0; column < further.Length; column++)
                further[column].Set(row.Vertex, row.VertexWeights[column + 1]);
            sizes.Set(row.Vertex, row.Size);
            // The first ghosts share a group with the last own vertices, and a group has one writer.
            if (row.Vertex + 1 == OwnCount)
                AddGhosts(worker);
        }

        rows.Scan(AddRow, endPiece: worker => builder.Writer(worker).Flush());
        if (OwnCount == 0)
        {
            AddGhosts(0);
            builder.Writer(0).Flush();
        }
        var graph = builder.Finish();
        (graph.FurtherWeights, graph.Sizes) = (further, sizes);
        return graph;
    }

    /// <summary>Ghosts are numbered after the own vertices, so arcs to lower ids move behind the own ones.</summary>
    private Arcs LocalArcsOf(in Row row, ArcList scratch)
    {
        var (low, high) = row.StretchOwnedBy(owners);
        long own = high - low;
        var ids = row.Targets;
        var targets = scratch.Targets.Resize(ids.Length);
        NumberOwn(ids.Part(low, own), targets);
        for (long i = 0; i < low; i++)
            targets[own + i] = GhostOf(ids[i]);
        for (long i = high; i < ids.Length; i++)
            targets[i] = GhostOf(ids[i]);
        if (low == 0 || row.Weights.IsEmpty)
            return new Arcs(targets, row.Weights);

        var weights = scratch.Weights.Resize(ids.Length);
        row.Weights.Part(low, own).CopyTo(weights);
        row.Weights.Part(0, low).CopyTo(weights.From(own));
        row.Weights.From(high).CopyTo(weights.From(high));
        return new Arcs(targets, weights);
    }

    private void NumberOwn(Buffer<ulong> ids, Buffer<uint> vertices)
    {
        var first = Vector256.Create((uint)owners.First);
        long i = 0;
        for (; i + Vector256<uint>.Count <= ids.Length; i += Vector256<uint>.Count)
        {
            var upper = Vector256.LoadUnsafe(ref ids[i + Vector256<ulong>.Count]);
            var lowHalves = Vector256.Narrow(Vector256.LoadUnsafe(ref ids[i]), upper);
            (lowHalves - first).StoreUnsafe(ref vertices[i]);
        }
        for (; i < ids.Length; i++)
            vertices[i] = owners.OwnVertexOf(ids[i]);
    }

    /// <summary>The stranger, if a file has changed since the survey.</summary>
    private uint GhostOf(ulong id) => OwnCount + (uint)Math.Min(ghosts.PlaceOf(id), ghosts.Ids.Length);
}
