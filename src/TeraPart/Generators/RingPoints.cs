using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>
/// The points of a <see cref="HyperbolicDisk"/> that a share's vertices can reach, sorted by ring. Within a ring they
/// ascend by vertex, and so by angle.
/// </summary>
internal sealed class RingPoints : IDisposable
{
    /// <summary>Where each ring ends. A last entry is for the points out of reach, which are not stored.</summary>
    private readonly NativeArray<uint> _ends;
    private readonly NativeArray<ulong> _ownAngles;
    private readonly uint _firstOwn;
    private readonly int _ringCount;

    public RingPoints(RunContext run, HyperbolicDisk disk, uint vertexCount, Share share, ulong seed)
    {
        _ringCount = disk.RingCount;
        _firstOwn = share.BeginOf(vertexCount);
        _ownAngles = run.Memory.Allocate<ulong>(share.EndOf(vertexCount) - _firstOwn);
        _ends = run.Memory.Allocate<uint>(_ringCount + 1);
        using var sectors = new Sectors(run, vertexCount, seed);

        // Only the sort tells how many points are in reach, but the share's own always are.
        Points = run.Memory.ReserveDense<(uint, float)>(vertexCount);
        Points.MarkUsed(OwnCount);
        var byRing = new ByRing(this, disk, VerticesInReach(run.Team, disk, sectors));
        CountingSort.Sort(run.Team, run.Memory, byRing, vertexCount, _ends.All);
        Points.MarkUsed(Count);

        Angles = run.Memory.Allocate<ulong>(Count);
        using var buffers = run.PerWorker(() => new NativeList<ulong>(run.Memory));
        run.Team.For(sectors.Count, 1, (worker, sector, _) =>
            StoreAngles(sectors.Begin(sector), sectors.Angles(sector, buffers[worker])));
    }

    public NativeArray<(uint Vertex, float Growth)> Points { get; }

    public NativeArray<ulong> Angles { get; }

    private uint Count => End(_ringCount - 1);

    private uint OwnCount => (uint)_ownAngles.Length;

    public uint Begin(int ring) => ring == 0 ? 0 : _ends[ring - 1];

    public uint End(int ring) => _ends[ring];

    /// <summary>Of a vertex in the share.</summary>
    public ulong AngleOf(uint vertex) => _ownAngles[vertex - _firstOwn];

    /// <summary>For each ring, the vertices that may be neighbours of the share if they lie in it.</summary>
    private CyclicRange[] VerticesInReach(WorkerTeam team, HyperbolicDisk disk, Sectors sectors)
    {
        // The share's most central vertex reaches farthest.
        double growth = LeastOwnGrowth(team, disk);
        uint lastOwn = _firstOwn + Math.Max(1, OwnCount) - 1;
        var ranges = new CyclicRange[_ringCount];
        for (int ring = 0; ring < _ringCount; ring++)
            ranges[ring] = sectors.Around(_firstOwn, lastOwn, disk.WidthIn(ring, growth, 1 / growth));
        return ranges;
    }

    private float LeastOwnGrowth(WorkerTeam team, HyperbolicDisk disk)
    {
        if (OwnCount == 0)
            return 1;
        float[] leastOfWorker = [.. Enumerable.Repeat(float.MaxValue, team.Size)];
        team.For(OwnCount, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            float least = leastOfWorker[worker];
            for (long index = begin; index < end; index++)
                least = Math.Min(least, disk.GrowthOf(_firstOwn + (uint)index));
            leastOfWorker[worker] = least;
        });
        return leastOfWorker.Min();
    }

    /// <summary>Hands the angles of consecutive vertices to those of them that are stored.</summary>
    private void StoreAngles(uint firstVertex, Span<ulong> angles)
    {
        for (int i = 0; i < angles.Length; i++)
        {
            uint ownIndex = firstVertex + (uint)i - _firstOwn;
            if (ownIndex < OwnCount)
                _ownAngles[ownIndex] = angles[i];
        }

        // One test serves all rings, since one for each would make garbage in proportion to the graph.
        long begin = 0;
        Func<long, bool> hasReachedFirst = index => Points[begin + index].Vertex >= firstVertex;
        for (int ring = 0; ring < _ringCount; ring++)
        {
            begin = Begin(ring);
            long end = End(ring);
            long firstPlace = begin + Ascending.FirstIndex(end - begin, hasReachedFirst);
            for (long place = firstPlace; place < end; place++)
            {
                uint index = Points[place].Vertex - firstVertex;
                if (index >= angles.Length)
                    break;
                Angles[place] = angles[(int)index];
            }
        }
    }

    public void Dispose()
    {
        _ends.Dispose();
        _ownAngles.Dispose();
        Points.Dispose();
        Angles.Dispose();
    }

    private readonly struct ByRing(RingPoints rings, HyperbolicDisk disk, CyclicRange[] inReach) : IKeyedItems
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long KeyOf(long index)
        {
            uint vertex = (uint)index;
            int ring = disk.RingOf(disk.GrowthOf(vertex));
            return inReach[ring].Contains(vertex) ? ring : disk.RingCount;
        }

        /// <summary>The parallel sort has filled in the ends before it places anything.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Place(long index, long position)
        {
            uint vertex = (uint)index;
            if (position < rings.Count)
                rings.Points[position] = (vertex, disk.GrowthOf(vertex));
        }
    }
}
