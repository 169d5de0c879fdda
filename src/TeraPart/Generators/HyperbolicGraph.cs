using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Generators;

/// <summary>
/// rhg: random points in a hyperbolic disk, joined when closer than its radius, which gives degrees a power law with
/// exponent gamma. Vertices are numbered by angle. In each ring of the disk, a vertex's candidates form one arc.
/// </summary>
internal sealed class HyperbolicGraph : IGraphWindow
{
    private readonly HyperbolicDisk _disk;
    private readonly RingPoints _rings;

    /// <summary>With a share, only the points that its vertices can reach are kept.</summary>
    public HyperbolicGraph(RunContext run, long vertices, double degree, double gamma, ulong seed, Share share)
    {
        _disk = new HyperbolicDisk(vertices, degree, gamma, Rng.Hash(seed, 1));
        _rings = new RingPoints(run, _disk, share, Rng.Hash(seed, 0));
        ExpectedArcs = (long)(degree * VertexCount);
    }

    public uint VertexCount => _rings.Count;

    public uint FirstOwn => _rings.FirstOwn;

    public long ExpectedArcs { get; }

    public double Threshold => _disk.Threshold;

    public long IdOf(uint vertex) => _rings.IdOf(vertex);

    public (double Angle, double Radius) PointOf(uint vertex)
    {
        var (angle, growth) = _rings.PointOf(vertex);
        return (angle * HyperbolicDisk.RadiansPerUnit, Math.Log(growth));
    }

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(_disk, _rings);

    public void Dispose() => _rings.Dispose();

    private sealed class Lister(HyperbolicDisk disk, RingPoints rings) : INeighborLister
    {
        /// <summary>Where the last vertex's candidates began in each ring. The next vertex's are close by.</summary>
        private readonly long[] _cursors = new long[disk.RingCount];

        public void List(uint vertex, ArcList arcs)
        {
            (ulong angle, double growth) = rings.PointOf(vertex);
            double inverse = 1 / growth;
            for (int ring = 0; ring < _cursors.Length; ring++)
            {
                long begin = rings.Begin(ring);
                long end = rings.End(ring);
                ulong width = disk.WidthIn(ring, growth, inverse);
                ulong firstAngle = angle - width;
                long place = Gallop.LowerBound(rings.Angles, begin, end, guess: _cursors[ring], firstAngle);
                _cursors[ring] = place;

                // The candidates may go on across the angle 0, but at most once around.
                for (long left = end - begin; left > 0; left--)
                {
                    if (place == end)
                        place = begin;
                    ulong otherAngle = rings.Angles[place];
                    if (width < HyperbolicDisk.HalfTurn && otherAngle - firstAngle > 2 * width)
                        break;
                    var (other, otherGrowth) = rings.Points[place];
                    double sine = HyperbolicDisk.SineOfHalf(angle, otherAngle);
                    bool isNear = sine * sine < disk.Reach(growth, inverse, otherGrowth);
                    AddIf(isNear & (other != vertex), other, arcs.Targets);
                    place++;
                }
            }
            arcs.Sort();
        }

        /// <summary>Always writes the target, which spares a branch that nothing predicts.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void AddIf(bool isNeighbor, uint target, NativeList<uint> targets)
        {
            long count = targets.Count;
            targets.Add(target);
            targets.Resize(count + isNeighbor.ToByte());
        }

        public void Dispose()
        {
        }
    }
}
