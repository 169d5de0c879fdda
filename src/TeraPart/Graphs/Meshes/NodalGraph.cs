using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Makes the nodal graph of a mesh: nodes are neighbours if some element has both.</summary>
internal static class NodalGraph
{
    /// <summary>The elements at all nodes would take far more memory than the graph, so they come in parts.</summary>
    private const int Slices = 2;

    public static Graph Of(
        RunContext run, IndexLists elements, VertexWeights weights = default, FurtherEdges? further = null)
    {
        long pairs = elements.Sum(run.Team, element => (long)elements.LengthOf(element) * elements.LengthOf(element));
        if (pairs > MeshGraphBuilder.MostPairs(elements))
            throw MeshGraphBuilder.TooManyPairs("the elements have too many nodes for a nodal graph", pairs, elements);

        uint nodes = elements.Bound;
        using var builder = new MeshGraphBuilder(run, nodes, pairs, weights, further);
        using var listers = run.PerWorker(() => new Lister(run.Memory, elements));
        long sliceNodes = (nodes / Slices / Graph.GroupSize + 1L) * Graph.GroupSize;
        for (long first = 0; first < nodes; first += sliceNodes)
        {
            long count = Math.Min(sliceNodes, nodes - first);
            using var elementsAt = ElementsAt(run, elements, first, count);
            builder.Add(first, count, (worker, node) => listers[worker].NeighborsOf(node, elementsAt));
        }
        return builder.Finish();
    }

    private static IndexLists ElementsAt(RunContext run, IndexLists elements, long first, long count)
    {
        using var slice = new RankedSet(run.Memory, elements.Bound);
        run.Team.ForEach(count, place => slice.Add(first + place));
        return Transposition.Of(run, elements, only: slice);
    }

    /// <summary>One worker's search. It meets most neighbours several times.</summary>
    private sealed class Lister(MemoryLedger memory, IndexLists elements) : IDisposable
    {
        /// <summary>The sieve stays in the fastest cache.</summary>
        private const int SieveBits = 11;

        private readonly NativeList<uint> _met = new(memory);
        private readonly ArcSorter _sorter = new(memory);

        /// <summary>By hash, the latest pair of a node and its neighbour. That catches nearly all repeats.</summary>
        private readonly NativeArray<ulong> _sieve = memory.Allocate<ulong>(1 << SieveBits);

        /// <summary>In ascending order. Valid until the next call.</summary>
        public Buffer<uint> NeighborsOf(uint node, IndexLists elementsAt)
        {
            FetchAhead(node, elementsAt);
            var around = elementsAt[node];
            var sieve = _sieve.All;
            long count = 0;
            for (long place = 0; place < around.Length; place++)
            {
                var others = elements[around[place]];
                var met = _met.Resize(count + others.Length);
                for (long i = 0; i < others.Length; i++)
                {
                    uint other = others[i];
                    ulong pair = (ulong)node << 32 | other;
                    ref ulong latest = ref sieve[Scatter.ToBits(other, SieveBits)];
                    met[count] = other;
                    count += latest != pair ? 1 : 0;
                    latest = pair;
                }
            }
            _sorter.Sort(new Arcs(_met.Resize(count)));
            return IndexLists.DistinctOthers(node, _met.All);
        }

        public void Dispose()
        {
            _met.Dispose();
            _sorter.Dispose();
            _sieve.Dispose();
        }

        private void FetchAhead(uint node, IndexLists elementsAt)
        {
            if (node + 1L >= elementsAt.Count)
                return;
            var next = elementsAt[node + 1];
            for (long place = 0; place < next.Length; place++)
                elements[next[place]].Prefetch(0);
        }
    }
}
