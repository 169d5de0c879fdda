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
    private readonly Constraint? _constraint;

    /// <summary>With several constraints they stay in the run, since they could not be laid along all of them at once.</summary>
    public SetAside(Problem problem) =>
        (_graph, _constraint) = (problem.Graph.Totals.IsolatedVertices > 0 && problem.Constraints.Count == 1 ? problem.Graph : null, problem.Constraints[0]);

    /// <summary>A vertex this light fits into any block that is below its target, so all of them find a place.</summary>
    public bool Contains(uint vertex) => _graph != null && _graph.Degree(vertex) == 0 && _graph.Weight(vertex) <= _constraint!.LeastSlack + 1;

    public long Weight(WorkerTeam team)
    {
        var self = this;
        return _graph == null ? 0 : team.Sum(_graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) => self.WeightIn(begin, end));
    }

    /// <summary>Lays the vertices, in order, along the room that the blocks have below their targets.</summary>
    public void Place(RunContext run, Partition partition)
    {
        if (_graph is not { } graph)
            return;
        const int Grain = ParallelArrays.LightGrain;
        var (self, loads) = (this, partition.Loads);
        var weightBefore = new long[graph.VertexCount / Grain + 2];
        run.Team.For(graph.VertexCount, Grain, (_, begin, end) => weightBefore[begin / Grain + 1] = self.WeightIn(begin, end));
        for (int piece = 1; piece < weightBefore.Length; piece++)
            weightBefore[piece] += weightBefore[piece - 1];
        var roomUpTo = new long[loads.Count];
        for (uint block = 0; block < loads.Count; block++)
            roomUpTo[block] = (block == 0 ? 0 : roomUpTo[block - 1]) + Math.Max(0, _constraint!.Target(block) - loads.Weight(block));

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
