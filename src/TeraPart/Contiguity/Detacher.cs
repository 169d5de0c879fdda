using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Contiguity;

/// <summary>
/// Finds what a vertex would cut off from its block by leaving. One search starts from each of its neighbours in the
/// block, and searches join when they meet. When only one is still running, the others have found parts that hang on
/// the vertex alone. For one thread.
/// </summary>
internal sealed class Detacher(Partition partition, MemoryLedger memory) : IDisposable
{
    private const int NoSearch = -1;

    private readonly NeighborReader _reader = new(partition.Graph, memory);

    /// <summary>The one queue of all searches, so that they advance in step.</summary>
    private readonly NativeList<uint> _visited = new(memory);

    /// <summary>A union-find. A root counts the vertices that its searches have reached but not expanded.</summary>
    private readonly NativeList<(int Parent, int Open)> _searches = new(memory);

    /// <summary>The search that reached a vertex, plus 1. All are 0 between calls.</summary>
    private readonly NativeArray<int> _marks = memory.Allocate<int>(partition.Graph.VertexCount);

    /// <summary>What the last search has taken, in arcs.</summary>
    public long LastCost { get; private set; }

    /// <summary>
    /// Appends the vertices that would be cut off. False if the vertex is alone, or if <paramref name="mostArcs"/> do
    /// not settle it.
    /// </summary>
    public bool TryDetach(uint vertex, long mostArcs, NativeList<uint> cutOff)
    {
        uint block = partition.Blocks[vertex];
        StartSearches(vertex, block);
        long running = _searches.Count;
        long arcsLeft = mostArcs;
        for (long head = 0; running > 1 && arcsLeft > 0; head++)
        {
            arcsLeft -= partition.Graph.Degree(_visited[head]);
            running -= Expand(_visited[head], vertex, block);
        }

        bool isSettled = running <= 1 && _searches.Count > 0;
        if (isSettled)
            ListCutOff(cutOff);
        LastCost = partition.Graph.Degree(vertex) + mostArcs - arcsLeft + Allowance.VisitCost * _visited.Count;
        Reset();
        return isSettled;
    }

    private void StartSearches(uint vertex, uint block)
    {
        for (int count = _reader.First(vertex); count > 0; count = _reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint neighbor = _reader.Targets[i];
                if (partition.Blocks[neighbor] != block)
                    continue;
                int search = (int)_searches.Count;
                _searches.Add((Parent: search, Open: 0));
                Reach(neighbor, search);
            }
        }
    }

    /// <summary>Returns how many searches have ended or been joined.</summary>
    private int Expand(uint from, uint leaving, uint block)
    {
        int search = SearchOf(from);
        int ended = 0;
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
                    continue;
                }
                int other = SearchOf(next);
                if (other == search)
                    continue;
                _searches[search].Open += _searches[other].Open;
                _searches[other].Parent = search;
                ended++;
            }
        }
        _searches[search].Open--;
        return _searches[search].Open == 0 ? ended + 1 : ended;
    }

    private void ListCutOff(NativeList<uint> cutOff)
    {
        int staying = StayingSearch();
        foreach (uint reached in _visited.AsSpan())
        {
            if (SearchOf(reached) != staying)
                cutOff.Add(reached);
        }
    }

    /// <summary>The one that still runs. The last two may end in one step, and then the later one stays.</summary>
    private int StayingSearch()
    {
        int search = NoSearch;
        foreach (uint reached in _visited.AsSpan())
        {
            search = SearchOf(reached);
            if (_searches[search].Open != 0)
                break;
        }
        return search;
    }

    private void Reach(uint vertex, int search)
    {
        _marks[vertex] = search + 1;
        _searches[search].Open++;
        _visited.Add(vertex);
    }

    /// <summary>The root of the search that reached the vertex. Halves the path to it.</summary>
    private int SearchOf(uint vertex)
    {
        Debug.Assert(_marks[vertex] != 0);
        int search = _marks[vertex] - 1;
        while (_searches[search].Parent != search)
        {
            int grandparent = _searches[_searches[search].Parent].Parent;
            _searches[search].Parent = grandparent;
            search = grandparent;
        }
        return search;
    }

    private void Reset()
    {
        foreach (uint reached in _visited.AsSpan())
            _marks[reached] = 0;
        _visited.Clear();
        _searches.Clear();
    }

    public void Dispose()
    {
        _reader.Dispose();
        _visited.Dispose();
        _searches.Dispose();
        _marks.Dispose();
    }
}
