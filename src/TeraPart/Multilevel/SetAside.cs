using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// The isolated vertices of the input, which cut nothing wherever they go. They sit out the multilevel run, so the
/// rest can use their share of each block, and then fill what is left. The default value holds no vertex.
/// </summary>
internal readonly struct SetAside
{
    private readonly Graph? _graph;
    private readonly long _heaviest;

    public SetAside(Graph graph, int blocks, long blockLimit)
    {
        _graph = graph.Totals.IsolatedVertices > 0 ? graph : null;
        // A vertex this light fits into any block that is below average, so all of them find a place.
        _heaviest = blockLimit - Balance.AverageBlockWeight(graph.TotalWeight, blocks) + 1;
    }

    public bool Contains(uint vertex) => _graph != null && _graph.Degree(vertex) == 0 && _graph.Weight(vertex) <= _heaviest;

    public long Weight(WorkerTeam team)
    {
        var self = this;
        return _graph == null ? 0 : team.Sum(_graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) => self.WeightIn(begin, end));
    }

    /// <summary>Lays the vertices, in order, along the room that the blocks have below the average weight.</summary>
    public void Place(RunContext run, Partition partition)
    {
        if (_graph is not { } graph)
            return;
        const int Grain = ParallelArrays.LightGrain;
        var (self, loads) = (this, partition.Loads);
        long average = Balance.AverageBlockWeight(graph.TotalWeight, loads.Count);
        var weightBefore = new long[graph.VertexCount / Grain + 2];
        run.Team.For(graph.VertexCount, Grain, (_, begin, end) => weightBefore[begin / Grain + 1] = self.WeightIn(begin, end));
        for (int piece = 1; piece < weightBefore.Length; piece++)
            weightBefore[piece] += weightBefore[piece - 1];
        var roomUpTo = new long[loads.Count];
        for (uint block = 0; block < loads.Count; block++)
            roomUpTo[block] = (block == 0 ? 0 : roomUpTo[block - 1]) + Math.Max(0, average - loads.Weight(block));

        run.Team.For(graph.VertexCount, Grain, (_, begin, end) =>
        {
            long position = weightBefore[begin / Grain], added = 0;
            int found = Array.BinarySearch(roomUpTo, position);
            uint block = (uint)Math.Min(found < 0 ? ~found : found, loads.Count - 1);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (partition.Blocks[vertex] != Graph.None)
                    continue;
                for (; position >= roomUpTo[block] && block < loads.Count - 1; added = 0)
                    loads.Add(block++, added);
                partition.Blocks[vertex] = block;
                position += graph.Weight(vertex);
                added += graph.Weight(vertex);
            }
            loads.Add(block, added);
        });
    }

    private long WeightIn(long begin, long end)
    {
        long weight = 0;
        for (uint vertex = (uint)begin; vertex < end; vertex++)
            weight += Contains(vertex) ? _graph!.Weight(vertex) : 0;
        return weight;
    }
}
