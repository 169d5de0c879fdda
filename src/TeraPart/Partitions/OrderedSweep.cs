using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>A vertex's wish for a block or a cluster. What <paramref name="Value"/> means is up to the one who proposes it.</summary>
internal readonly record struct Proposal(uint Vertex, uint Target, long Value);

/// <summary>The steps of an <see cref="OrderedSweep"/>.</summary>
internal interface IOrderedVisitor
{
    /// <summary>Puts some vertices that lie close together into the order of their visits.</summary>
    void Arrange(Span<uint> vertices, ref Rng rng) => rng.Shuffle(vertices);

    /// <summary>Runs in parallel, and changes nothing that another vertex's proposal reads. Returns the number of proposals.</summary>
    int Propose(int worker, Span<uint> vertices, ref Rng rng, Span<Proposal> proposals);

    /// <summary>Runs on one thread, in a fixed order. Moves the accepted proposals that need a follow-up to the front, and returns their number.</summary>
    int Commit(Span<Proposal> proposals);

    /// <summary>Runs in parallel again.</summary>
    void FollowUp(int worker, Span<Proposal> accepted)
    {
    }
}

/// <summary>
/// A sweep whose outcome does not depend on the threads. A window of ranges is visited in a few steps. In each, a
/// scattered share of the vertices makes proposals from a state that stands still, and they are then decided in order.
/// </summary>
internal sealed class OrderedSweep : IDisposable
{
    private const int Steps = 8;

    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly NativeArray<uint> _vertices;
    private readonly NativeArray<Proposal> _proposals;
    private readonly (int Vertices, int Proposals)[] _counts;
    private readonly int _grain;

    public OrderedSweep(RunContext run, Graph graph)
    {
        (_run, _graph, _grain) = (run, graph, graph.RangeSize(run.Thresholds));
        long ranges = (graph.VertexCount + (long)_grain - 1) / _grain;
        _counts = new (int, int)[Math.Min(ranges, Math.Clamp(ranges / 64, 32, 2048))];
        _vertices = run.Memory.Allocate<uint>((long)_counts.Length * _grain);
        _proposals = run.Memory.Allocate<Proposal>(_vertices.Length / Steps);
    }

    public unsafe void Over(NativeArray<Attention> attention, Attention least, ulong seed, IOrderedVisitor visitor)
    {
        var order = new RangeOrder(_graph.VertexCount, _grain, seed);
        for (long first = 0; first < order.Count; first += _counts.Length)
        {
            long slots = Math.Min(_counts.Length, order.Count - first), windowStart = first;
            long due = _run.Team.Sum(slots, 4, (_, begin, end) =>
            {
                long found = 0;
                for (long slot = begin; slot < end; slot++)
                {
                    long start = order.StartOf(windowStart + slot);
                    found += _counts[slot].Vertices = Sweep.Collect(attention, least, start, Math.Min(start + _grain, _graph.VertexCount), _vertices.Pointer + slot * _grain);
                    var rng = new Rng(seed, start);
                    visitor.Arrange(_vertices.Slice(slot * _grain, _counts[slot].Vertices), ref rng);
                }
                return found;
            });
            // Handing out a few vertices costs more than visiting them.
            long grain = Math.Clamp(slots * Steps * 64 / (due + 1), 1, slots);
            for (int step = 0; step < Steps && due > 0; step++)
                Step(step, slots, grain, Rng.Hash(seed, (ulong)(first * Steps + step)), visitor);
        }
    }

    private void Step(int step, long slots, long grain, ulong seed, IOrderedVisitor visitor)
    {
        Span<Proposal> ProposalsOf(long slot, int count) => _proposals.Slice(slot * (_grain / Steps), count);

        _run.Team.For(slots, grain, (worker, begin, end) =>
        {
            for (long slot = begin; slot < end; slot++)
            {
                int from = _counts[slot].Vertices * step / Steps, count = _counts[slot].Vertices * (step + 1) / Steps - from;
                var rng = new Rng(seed, slot);
                _counts[slot].Proposals = count == 0 ? 0 : visitor.Propose(worker, _vertices.Slice(slot * _grain + from, count), ref rng, ProposalsOf(slot, count));
            }
        });
        long accepted = 0;
        for (long slot = 0; slot < slots; slot++)
            accepted += _counts[slot].Proposals = visitor.Commit(ProposalsOf(slot, _counts[slot].Proposals));
        _run.Team.For(accepted == 0 ? 0 : slots, Math.Clamp(slots * 64 / (accepted + 1), 1, slots), (worker, begin, end) =>
        {
            for (long slot = begin; slot < end; slot++)
                visitor.FollowUp(worker, ProposalsOf(slot, _counts[slot].Proposals));
        });
    }

    public void Dispose()
    {
        _vertices.Dispose();
        _proposals.Dispose();
    }
}
