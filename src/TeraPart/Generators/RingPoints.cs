using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Generators;

/// <summary>
/// The points of a <see cref="HyperbolicDisk"/> that a share's vertices can reach, sorted by ring. Within a ring they
/// ascend by vertex, and so by angle. The disk is cut into sectors, and a sector is drawn only if it has such a point.
/// </summary>
internal sealed class RingPoints : IDisposable
{
    /// <summary>A far point in reach costs the drawing of its sector, so sectors are small.</summary>
    private const int PointsPerSector = 512;

    private const int RangesPerWorker = 8;

    private readonly HyperbolicDisk _disk;
    private readonly CellRange _all;
    private readonly ulong _sectorWidth;

    /// <summary>Those with own vertices, and for each ring how many more on either side are in reach.</summary>
    private readonly long _firstSector, _lastSector;
    private readonly long[] _margins;

    private readonly long _firstOwnId;
    private readonly uint[] _starts;

    /// <summary>Where each own vertex lies among the points.</summary>
    private readonly NativeArray<uint> _ownPlaces;

    /// <summary>By vertex. Null if all points are kept, and so numbered by their ids.</summary>
    private readonly NativeArray<long>? _ids;

    public RingPoints(RunContext run, HyperbolicDisk disk, Share share, ulong seed)
    {
        long vertices = disk.RingSizes.Sum();
        _disk = disk;
        _all = CellRange.All(seed, vertices / PointsPerSector + 1, disk.RingSizes);
        _sectorWidth = ulong.MaxValue / (ulong)_all.End;
        _firstOwnId = share.BeginOf(vertices);
        long ownCount = IGraphWindow.Checked(share.EndOf(vertices) - _firstOwnId);
        _firstSector = _all.CellOf(_firstOwnId).First;
        _lastSector = _all.CellOf(_firstOwnId + Math.Max(0, ownCount - 1)).First;

        // The share's most central vertex reaches farthest.
        double growth = share == Share.All ? 1 : LeastOwnGrowth(run);
        long MarginIn(int ring) => (long)(disk.WidthIn(ring, growth, 1 / growth) / _sectorWidth) + 2;
        _margins = [.. Enumerable.Range(0, disk.RingCount).Select(MarginIn)];

        var ranges = _all.Spread(HasPointsInReach, RangesPerWorker * run.Team.Size);
        long[][] before = CountBefore(run, ranges);
        Count = IGraphWindow.Checked(before[^1].Sum());
        _starts = new uint[disk.RingCount + 1];
        for (int ring = 0; ring < disk.RingCount; ring++)
            _starts[ring + 1] = _starts[ring] + (uint)before[^1][ring];

        Points = run.Memory.Allocate<(uint, float)>(Count);
        Angles = run.Memory.Allocate<ulong>(Count);
        _ownPlaces = run.Memory.Allocate<uint>(ownCount);
        _ids = Count == vertices ? null : run.Memory.Allocate<long>(Count);
        using var buffers = run.PerWorker(() => new SectorPoints(run.Memory));
        run.Team.For(ranges.Count, 1, (worker, range, _) =>
            ranges[(int)range].Visit(HasPointsInReach, sector => Store(sector, buffers[worker], before[range])));
        FirstOwn = ownCount == 0 ? 0 : Points[_ownPlaces[0]].Vertex;
    }

    public uint Count { get; }

    public uint FirstOwn { get; }

    public NativeArray<(uint Vertex, float Growth)> Points { get; }

    public NativeArray<ulong> Angles { get; }

    public uint Begin(int ring) => _starts[ring];

    public uint End(int ring) => _starts[ring + 1];

    public long IdOf(uint vertex) => _ids?[vertex] ?? vertex;

    /// <summary>Of a vertex in the share.</summary>
    public (ulong Angle, float Growth) PointOf(uint vertex)
    {
        uint place = _ownPlaces[vertex - FirstOwn];
        return (Angles[place], Points[place].Growth);
    }

    private bool IsInReach(CellRange sectors, int ring)
    {
        long first = _firstSector - _margins[ring];
        long last = _lastSector + _margins[ring];
        bool Meets(long turn) => sectors.End + turn > first && sectors.First + turn <= last;
        return Meets(0) || Meets(_all.End) || Meets(-_all.End);
    }

    private bool HasPointsInReach(CellRange sectors)
    {
        for (int ring = 0; ring < _disk.RingCount; ring++)
        {
            if (sectors.Counts[ring] > 0 && IsInReach(sectors, ring))
                return true;
        }
        return false;
    }

    private float LeastOwnGrowth(RunContext run)
    {
        bool IsOwn(CellRange sectors) => sectors.End > _firstSector && sectors.First <= _lastSector;

        var ranges = _all.Spread(IsOwn, RangesPerWorker * run.Team.Size);
        var leastOfRange = new float[ranges.Count];
        using var buffers = run.PerWorker(() => new SectorPoints(run.Memory));
        run.Team.For(ranges.Count, 1, (worker, range, _) =>
        {
            float least = float.MaxValue;
            ranges[(int)range].Visit(IsOwn, sector =>
            {
                foreach (var point in buffers[worker].Draw(_disk, sector, _sectorWidth).Points)
                    least = Math.Min(least, point.Growth);
            });
            leastOfRange[range] = least;
        });
        return leastOfRange.Min();
    }

    /// <summary>For each range and then for the end, how many points of each ring are kept before it.</summary>
    private long[][] CountBefore(RunContext run, List<CellRange> ranges)
    {
        long[][] before = [.. Enumerable.Range(0, ranges.Count + 1).Select(_ => new long[_disk.RingCount])];
        run.Team.For(ranges.Count, 1, (_, range, _) => ranges[(int)range].Visit(HasPointsInReach, sector =>
        {
            for (int ring = 0; ring < _disk.RingCount; ring++)
                before[range + 1][ring] += IsInReach(sector, ring) ? sector.Counts[ring] : 0;
        }));
        for (int range = 1; range <= ranges.Count; range++)
            before[range] = [.. before[range].Zip(before[range - 1], (own, earlier) => own + earlier)];
        return before;
    }

    /// <param name="kept">By ring, how many points are kept so far. It is counted on.</param>
    private void Store(CellRange sector, SectorPoints buffer, long[] kept)
    {
        var drawn = buffer.Draw(_disk, sector, _sectorWidth);
        drawn.Angles.Sort(drawn.Points);
        uint vertex = (uint)kept.Sum();
        long firstId = sector.FirstId;
        for (int index = 0; index < drawn.Points.Length; index++)
        {
            var (ring, growth) = drawn.Points[index];
            if (!IsInReach(sector, ring))
                continue;
            uint place = _starts[ring] + (uint)kept[ring]++;
            Points[place] = (vertex, growth);
            Angles[place] = drawn.Angles[index];
            long id = firstId + index;
            if (_ids != null)
                _ids[vertex] = id;
            if (id >= _firstOwnId && id - _firstOwnId < _ownPlaces.Length)
                _ownPlaces[id - _firstOwnId] = place;
            vertex++;
        }
    }

    public void Dispose()
    {
        _ownPlaces.Dispose();
        _ids?.Dispose();
        Points.Dispose();
        Angles.Dispose();
    }

    /// <summary>One worker's room for the points of a sector.</summary>
    private sealed class SectorPoints(MemoryLedger memory) : IDisposable
    {
        private readonly NativeList<ulong> _angles = new(memory);
        private readonly NativeList<(int Ring, float Growth)> _points = new(memory);

        public Span<ulong> Angles => _angles.AsSpan();

        public Span<(int Ring, float Growth)> Points => _points.AsSpan();

        public SectorPoints Draw(HyperbolicDisk disk, CellRange sector, ulong width)
        {
            var rng = new Rng(sector.Seed);
            _angles.Clear();
            _points.Clear();
            for (int ring = 0; ring < disk.RingCount; ring++)
            {
                for (long point = 0; point < sector.Counts[ring]; point++)
                {
                    _angles.Add((ulong)sector.First * width + Math.BigMul(rng.Next(), width, out _));
                    _points.Add((ring, disk.DrawGrowth(ring, sector.Before[ring] + point, ref rng)));
                }
            }
            return this;
        }

        public void Dispose()
        {
            _angles.Dispose();
            _points.Dispose();
        }
    }
}
