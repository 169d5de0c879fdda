using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Pulp;

/// <summary>
/// XtraPuLP's initialisation: blocks grow from random roots, a layer at a time, each vertex joining a random adjacent
/// block. All vertices of a layer choose before any of them settles, so a block grows by one layer in each round.
/// </summary>
internal sealed class PulpSeeding : IDisposable
{
    /// <summary>A block stops growing at this multiple of its limit.</summary>
    private const int MostOverload = 2;

    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly Constraint _limits;
    private readonly Ranks _ranks;
    private readonly NativeArray<uint> _blocks, _chosen;
    private readonly NativeArray<Attention> _attention;
    private readonly BlockLoads _loads;
    private readonly PerWorker<Rater> _raters;
    private readonly Partition _growing;

    private PulpSeeding(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        _run = run;
        _graph = problem.Graph;
        _limits = problem.Constraints[0];
        _ranks = problem.Ranks;
        _blocks = blocks;
        _chosen = run.Memory.Allocate<uint>(_graph.VertexCount);
        _attention = run.Memory.Allocate<Attention>(_graph.VertexCount);
        _loads = new BlockLoads(run.Memory, problem.Blocks);
        _raters = Rater.ByBlock(run, _graph, blocks, problem.Blocks);
        _growing = new Partition(_graph, blocks, new BlockLimits(_graph, _loads), _attention);
        run.Team.Fill(_blocks, Graph.None);
        run.Team.Fill(_chosen, Graph.None);
    }

    public static NativeArray<uint> Grow(RunContext run, Problem problem, ulong seed)
    {
        var blocks = run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        using var seeding = new PulpSeeding(run, problem, blocks);
        var rng = new Rng(seed);
        seeding.ChooseRoots(ref rng);
        seeding.GrowLayers(ref rng);
        seeding.ScatterUnreached(seed);
        return blocks;
    }

    /// <summary>Floyd's sampling gives distinct roots in k draws, however close k is to n. All ranks agree.</summary>
    private void ChooseRoots(ref Rng rng)
    {
        var roots = new HashSet<long>();
        for (uint block = 0; block < _loads.Count; block++)
        {
            long last = _ranks.VertexCount - _loads.Count + block;
            long drawn = (long)Math.BigMul(rng.Next(), (ulong)last + 1, out _);
            long root = roots.Contains(drawn) ? last : drawn;
            roots.Add(root);

            long vertex = root - _ranks.Own.Before;
            if (vertex >= 0 && vertex < _ranks.Own.Count)
            {
                _chosen[vertex] = block;
                _attention[vertex] = Attention.Active;
            }
        }
    }

    private void GrowLayers(ref Rng rng)
    {
        var sizes = new PulpLoads(_loads);
        var due = new Sweep(_run, _growing, Attention.Active);
        while (true)
        {
            long settled = due.Scan(Settle);
            if (_ranks.Sum(settled) == 0)
                return;
            _ranks.ShareBlocks(_growing);
            sizes.Synchronize(_ranks);
            due.Visit(rng.Next(), Choose);
        }
    }

    /// <summary>Puts the vertices in the blocks that they have chosen, and returns how many there were.</summary>
    private long Settle(int worker, Span<uint> vertices)
    {
        long settled = 0;
        foreach (uint vertex in vertices)
        {
            uint block = _chosen[vertex];
            if (_blocks[vertex] != Graph.None || block == Graph.None)
                continue;
            _blocks[vertex] = block;
            _loads.Add(block, _graph.Weight(vertex));
            _growing.WakeAround(_raters[worker].Reader, vertex);
            settled++;
        }
        return settled;
    }

    private long Choose(int worker, Span<uint> vertices, ref Rng rng)
    {
        var rater = _raters[worker];
        foreach (uint vertex in vertices)
        {
            ulong salt = rng.Next();
            uint block = _blocks[vertex] == Graph.None ? AnyAdjacentBlock(rater, vertex, salt) : Graph.None;
            if (block == Graph.None)
            {
                _attention[vertex] = Attention.Interior;
                continue;
            }
            _chosen[vertex] = block;
            _attention[vertex] = Attention.Active;
        }
        return 0;
    }

    /// <summary>
    /// One that may still grow, or None. The least hash picks evenly among the blocks, however many edges lead to each.
    /// </summary>
    private uint AnyAdjacentBlock(Rater rater, uint vertex, ulong salt)
    {
        uint picked = Graph.None;
        ulong leastHash = ulong.MaxValue;
        for (int count = rater.Open(vertex, Graph.None, out _); count > 0; count = rater.Next())
        {
            foreach (uint block in rater.Reader.Labels.Slice(0, count))
            {
                if (block == Graph.None)
                    continue;
                ulong hash = Rng.Hash(salt, block);
                if (hash < leastHash && MayGrow(block))
                {
                    leastHash = hash;
                    picked = block;
                }
            }
        }
        return picked;
    }

    private bool MayGrow(uint block) => _loads.Weight(block) / MostOverload < _limits.Limit(block);

    /// <summary>Gives a random block to each vertex that no block has grown to.</summary>
    private void ScatterUnreached(ulong seed) => _run.Team.ForEach(_graph.VertexCount, vertex =>
    {
        if (_blocks[vertex] == Graph.None)
            _blocks[vertex] = new Rng(seed, _ranks.Own.Before + vertex).Below((uint)_loads.Count);
    });

    public void Dispose()
    {
        _raters.Dispose();
        _loads.Dispose();
        _attention.Dispose();
        _chosen.Dispose();
    }
}
