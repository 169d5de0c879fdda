using TeraPart.Memory;
using TeraPart.Multilevel.Initial;

namespace TeraPart.Multilevel.Exchanges;

/// <summary>Tells whether a small block of a copied graph stays connected, by one search through it.</summary>
internal readonly struct SmallConnectivity(ScratchStack scratch, SmallGraph graph)
{
    private readonly Buffer<int> _queue = scratch.Take<int>(graph.VertexCount);

    /// <summary>All are untouched between calls.</summary>
    private readonly Buffer<Mark> _marks = scratch.TakeFilled(graph.VertexCount, Mark.Untouched);

    private enum Mark : byte
    {
        Untouched,
        Wanted,
        Reached,
    }

    public bool Touches(int vertex, int block, Buffer<int> homes)
    {
        foreach (var arc in graph.ArcsOf(vertex))
        {
            if (homes[arc.Target] == block)
                return true;
        }
        return false;
    }

    /// <summary>Whether the vertex's neighbours in its block can reach each other without it.</summary>
    public bool HoldsWithout(int vertex, Buffer<int> homes)
    {
        int block = homes[vertex];
        int wanted = 0;
        foreach (var arc in graph.ArcsOf(vertex))
        {
            if (homes[arc.Target] != block)
                continue;
            _marks[arc.Target] = Mark.Wanted;
            _queue[0] = arc.Target;
            wanted++;
        }
        if (wanted == 0)
            return true;

        _marks[_queue[0]] = Mark.Reached;
        int found = 1;
        int tail = 1;
        for (int head = 0; head < tail && found < wanted; head++)
        {
            foreach (var (next, _) in graph.ArcsOf(_queue[head]))
            {
                if (next == vertex || homes[next] != block || _marks[next] == Mark.Reached)
                    continue;
                found += _marks[next] == Mark.Wanted ? 1 : 0;
                _marks[next] = Mark.Reached;
                _queue[tail++] = next;
            }
        }

        foreach (int reached in _queue.Slice(0, tail))
            _marks[reached] = Mark.Untouched;
        foreach (var arc in graph.ArcsOf(vertex))
            _marks[arc.Target] = Mark.Untouched;
        return found == wanted;
    }
}
