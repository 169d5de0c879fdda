using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>When two elements are neighbours.</summary>
/// <param name="Common">So many shared nodes always do.</param>
/// <param name="LeastShared">Fewer never do, not even for the smallest element.</param>
/// <param name="SkippedHubs">The search may leave out so many of an element's nodes, and miss no neighbour.</param>
/// <param name="HasRepeats">Whether some element lists a node twice.</param>
internal readonly record struct DualRule(int Common, int LeastShared, int SkippedHubs, bool HasRepeats);

/// <summary>
/// One worker's search for the neighbours of elements. It gathers the elements at each node, and so meets another
/// element once for each node that the two share. Its tables do not grow with the mesh.
/// </summary>
internal sealed class DualLister(MemoryLedger memory, IndexLists elements, IndexLists elementsAt, DualRule rule)
    : IDisposable
{
    /// <summary>A node in more elements is a hub, such as the pole of a sphere.</summary>
    public const int HubElements = 256;

    /// <summary>The sieve stays in the fastest cache, and so few elements seldom collide in it.</summary>
    private const int SieveBits = 12, MostSifted = 512;

    /// <summary>How far ahead the lists of nodes are fetched, in elements.</summary>
    private const int ElementsAhead = 4;

    private readonly NativeList<uint> _met = new(memory);
    private readonly NativeList<uint> _spare = new(memory, MostSifted);
    private readonly NativeList<long> _runEnds = new(memory);
    private readonly NativeList<uint> _skippedHubs = new(memory);
    private readonly NativeArray<uint> _sieve = memory.Allocate<uint>(1 << SieveBits);

    /// <summary>No counter in the sieve is higher. The next element counts from here, so none is cleared.</summary>
    private uint _sieveFloor;

    /// <summary>How many elements the searches for these will meet.</summary>
    public long CountPairs(uint begin, uint end)
    {
        long pairs = 0;
        for (uint element = begin; element < end; element++)
        {
            var nodes = elements[element];
            int skipped = 0;
            for (long i = 0; i < nodes.Length; i++)
            {
                uint around = elementsAt.LengthOf(nodes[i]);
                if (around > HubElements && skipped < rule.SkippedHubs)
                    skipped++;
                else
                    pairs += around;
            }
        }
        return pairs;
    }

    /// <summary>In ascending order. Valid until the next call.</summary>
    public Buffer<uint> NeighborsOf(uint element)
    {
        FetchAhead(element);
        if (IsPlainTetrahedron(elements[element]))
            return AcrossFaces(element);
        Gather(element, rule.SkippedHubs);
        if (rule.Common == 1)
            return IndexLists.DistinctOthers(element, Merge());
        bool maySift = rule.LeastShared > 1 && _met.Count <= MostSifted && _skippedHubs.Count == 0;
        return maySift ? Sift(element) : KeepClose(element, Merge());
    }

    /// <summary>The most nodes that the element shares with any one other. Its hubs are taken to be shared.</summary>
    public int MostSharedWithOne(uint element)
    {
        Gather(element, mostSkipped: int.MaxValue);
        var met = Merge();
        long most = 0;
        for (long first = 0, end; first < met.Length; first = end)
        {
            end = EndOfEquals(met, first);
            if (met[first] != element)
                most = Math.Max(most, end - first);
        }
        return (int)(most + _skippedHubs.Count);
    }

    public void Dispose()
    {
        _met.Dispose();
        _spare.Dispose();
        _runEnds.Dispose();
        _skippedHubs.Dispose();
        _sieve.Dispose();
    }

    /// <summary>A mesher's numbering is scattered, so first the starts and then the lists miss the cache.</summary>
    private void FetchAhead(uint element)
    {
        if (element + 2L * ElementsAhead >= elements.Count)
            return;
        var later = elements[element + 2 * ElementsAhead];
        for (long i = 0; i < later.Length; i++)
            elementsAt.PrefetchStart(later[i]);
        var sooner = elements[element + ElementsAhead];
        for (long i = 0; i < sooner.Length; i++)
        {
            var around = elementsAt[sooner[i]];
            around.Prefetch(0);
            around.Prefetch(around.Length / 2);
            around.Prefetch(around.Length - 1);
        }
    }

    private bool IsPlainTetrahedron(Buffer<uint> nodes)
    {
        if (nodes.Length != FaceSearch.Corners || rule is not { LeastShared: FaceSearch.FaceNodes, HasRepeats: false })
            return false;
        long around = 0;
        for (int corner = 0; corner < FaceSearch.Corners; corner++)
            around += elementsAt.LengthOf(nodes[corner]);
        return around <= MostSifted;
    }

    private Buffer<uint> AcrossFaces(uint element)
    {
        var nodes = elements[element];
        var (a, b, c, d) = (elementsAt[nodes[0]], elementsAt[nodes[1]], elementsAt[nodes[2]], elementsAt[nodes[3]]);
        var found = _spare.Resize(MostSifted);
        long met = FaceSearch.AroundEdge(a, b, c, d, found);
        met += FaceSearch.AroundEdge(c, d, a, b, found.From(met));
        long count = 0;
        for (long i = 0; i < met; i++)
        {
            if (found[i] != element)
                count = InsertOnce(found, count, found[i]);
        }
        return found.Part(0, count);
    }

    /// <summary>Leaves one ascending run for each node that is not skipped.</summary>
    private void Gather(uint element, int mostSkipped)
    {
        _met.Clear();
        _runEnds.Clear();
        _skippedHubs.Clear();
        var nodes = elements[element];
        for (long i = 0; i < nodes.Length; i++)
        {
            var around = elementsAt[nodes[i]];
            if (around.Length > HubElements && _skippedHubs.Count < mostSkipped)
            {
                _skippedHubs.Add(nodes[i]);
                continue;
            }
            long start = _met.Count;
            around.CopyTo(_met.Resize(start + around.Length).From(start));
            _runEnds.Add(_met.Count);
        }
    }

    /// <summary>
    /// Few of the elements that were met share a face. Counters by hash find those, and a few more where hashes
    /// collide. Only these are counted exactly and put in order.
    /// </summary>
    private Buffer<uint> Sift(uint element)
    {
        var met = _met.All;
        var found = _spare.Resize(met.Length);
        long suspects = FindSuspects(met, found);
        long count = 0;
        for (long i = 0; i < suspects; i++)
        {
            uint other = found[i];
            if (other != element && AreNeighbors(element, other, met.Span.Count(other)))
                count = InsertOnce(found, count, other);
        }
        return found.Part(0, count);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private long FindSuspects(Buffer<uint> met, Buffer<uint> found)
    {
        var sieve = _sieve.All;
        if (_sieveFloor > int.MaxValue)
        {
            sieve.Clear();
            _sieveFloor = 0;
        }
        long floor = _sieveFloor;
        long enough = floor + rule.LeastShared;
        _sieveFloor += (uint)met.Length;
        long count = 0;
        for (long i = 0; i < met.Length; i++)
        {
            uint other = met[i];
            ref uint counter = ref sieve[Scatter.ToBits(other, SieveBits)];
            long times = Branchless.Max(counter, floor) + 1;
            counter = (uint)times;
            found[count] = other;
            count += times >= enough ? 1 : 0;
        }
        return count;
    }

    /// <summary>Keeps the first <paramref name="count"/> ascending, and returns their new number.</summary>
    private static long InsertOnce(Buffer<uint> sorted, long count, uint value)
    {
        long place = count;
        while (place > 0 && sorted[place - 1] > value)
            place--;
        if (place > 0 && sorted[place - 1] == value)
            return count;
        for (long i = count; i > place; i--)
            sorted[i] = sorted[i - 1];
        sorted[place] = value;
        return count + 1;
    }

    /// <summary>Merges the runs in pairs until one is left.</summary>
    private Buffer<uint> Merge()
    {
        var from = _met.All;
        var to = _spare.Resize(from.Length);
        var ends = _runEnds.All;
        for (long runs = ends.Length; runs > 1; runs = (runs + 1) / 2)
        {
            long start = 0;
            for (long run = 0; run < runs; run += 2)
            {
                long middle = ends[run];
                long end = ends[Math.Min(run + 1, runs - 1)];
                MergeTwo(from.Part(start, middle - start), from.Part(middle, end - middle), to.From(start));
                ends[run / 2] = end;
                start = end;
            }
            (from, to) = (to, from);
        }
        return from;
    }

    /// <summary>
    /// Without branches, each step waits for the load of the one before. So this works from both ends at once, for as
    /// long as neither end can run out.
    /// </summary>
    private static void MergeTwo(Buffer<uint> first, Buffer<uint> second, Buffer<uint> merged)
    {
        long left = 0, right = 0;
        long lastLeft = first.Length - 1, lastRight = second.Length - 1;
        for (long steps = Math.Min(first.Length, second.Length); steps > 0; steps--)
        {
            long rise = (long)second[right] - first[left];
            long takesRight = rise >> 63;
            merged[left + right] = (uint)(first[left] + (rise & takesRight));
            right -= takesRight;
            left += 1 + takesRight;

            long lastRise = (long)second[lastRight] - first[lastLeft];
            long takesLeft = lastRise >> 63;
            merged[lastLeft + lastRight + 1] = (uint)(second[lastRight] - (lastRise & takesLeft));
            lastLeft += takesLeft;
            lastRight -= 1 + takesLeft;
        }
        while (left <= lastLeft || right <= lastRight)
        {
            long place = left + right;
            bool takesLeft = right > lastRight || (left <= lastLeft && first[left] <= second[right]);
            merged[place] = takesLeft ? first[left++] : second[right++];
        }
    }

    private Buffer<uint> KeepClose(uint element, Buffer<uint> met)
    {
        long count = 0;
        for (long first = 0, end; first < met.Length; first = end)
        {
            end = EndOfEquals(met, first);
            uint other = met[first];
            if (other != element && AreNeighbors(element, other, end - first + SkippedHubsIn(other)))
                met[count++] = other;
        }
        return met.Part(0, count);
    }

    private static long EndOfEquals(Buffer<uint> sorted, long first)
    {
        long end = first + 1;
        while (end < sorted.Length && sorted[end] == sorted[first])
            end++;
        return end;
    }

    private int SkippedHubsIn(uint element)
    {
        int count = 0;
        foreach (uint hub in _skippedHubs.AsSpan())
            count += elements[element].Span.Count(hub);
        return count;
    }

    /// <summary>The other's length is looked up last, since that misses the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool AreNeighbors(uint element, uint other, long shared)
    {
        bool IsNearlyAllOf(uint either) => shared + 1 >= elements.LengthOf(either);

        return shared >= rule.LeastShared && (shared >= rule.Common || IsNearlyAllOf(element) || IsNearlyAllOf(other));
    }
}
