using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Contiguity;

/// <summary>
/// Finds what a vertex would cut off from its block by leaving. One search starts from each of its neighbours in the
/// block, and searches join when they meet. When only one is still running, the others have found parts that hang on
/// the vertex alone. For one thread.
/// </summary>
internal sealed unsafe class Detacher(Partition partition, MemoryLedger memory) : IDisposable
{
    private readonly NeighborReader _reader = new(partition.Graph, memory);
    private readonly NativeList<uint> _visited = new(memory);
    private readonly NativeList<(int Parent, int Open)> _searches = new(memory);

    /// <summary>The search that reached a vertex, plus 1.</summary>
    private readonly NativeArray<int> _marks = memory.Allocate<int>(partition.Graph.VertexCount);

    /// <summary>Appends the vertices that would be cut off. False if the vertex is alone, or if <paramref name="mostArcs"/> do not settle it.</summary>
    public bool TryDetach(uint vertex, long mostArcs, NativeList<uint> cutOff)
    {
        uint block = partition.Blocks[vertex];
        for (int count = _reader.First(vertex); count > 0; count = _reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                if (partition.Blocks[_reader.Targets[i]] != block)
                    continue;
                _searches.Add(((int)_searches.Count, 0));
                Reach(_reader.Targets[i], (int)_searches.Count - 1);
            }
        }
        long running = _searches.Count;
        for (long head = 0; running > 1 && mostArcs > 0; head++)
        {
            mostArcs -= partition.Graph.Degree(_visited[head]);
            running -= Expand(_visited[head], vertex, block);
        }

        // The last two searches may end in one step, and then the later one stays.
        int keeper = -1;
        foreach (uint reached in _visited.AsSpan())
            keeper = Root(_marks[reached] - 1) is var search && (keeper < 0 || _searches[keeper].Open == 0) ? search : keeper;
        bool isSettled = running <= 1 && keeper >= 0;
        foreach (uint reached in _visited.AsSpan())
        {
            if (isSettled && Root(_marks[reached] - 1) != keeper)
                cutOff.Add(reached);
            _marks[reached] = 0;
        }
        _visited.Clear();
        _searches.Clear();
        return isSettled;
    }

    /// <summary>Returns how many searches have ended or been joined.</summary>
    private int Expand(uint from, uint leaving, uint block)
    {
        int search = Root(_marks[from] - 1), ended = 0;
        for (int count = _reader.First(from); count > 0; count = _reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint next = _reader.Targets[i];
                if (next == leaving || partition.Blocks[next] != block)
                    continue;
                if (_marks[next] == 0)
                {
                    Reach(next, search);
                }
                else if (Root(_marks[next] - 1) is var other && other != search)
                {
                    _searches[search].Open += _searches[other].Open;
                    (_searches[other].Parent, ended) = (search, ended + 1);
                }
            }
        }
        return --_searches[search].Open == 0 ? ended + 1 : ended;
    }

    private void Reach(uint vertex, int search)
    {
        _marks[vertex] = search + 1;
        _searches[search].Open++;
        _visited.Add(vertex);
    }

    private int Root(int search)
    {
        while (_searches[search].Parent != search)
            search = _searches[search].Parent = _searches[_searches[search].Parent].Parent;
        return search;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _visited.Dispose();
        _searches.Dispose();
        _marks.Dispose();
    }
}
