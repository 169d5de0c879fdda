using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

internal readonly record struct PatchArc(ushort Target, ushort Weight);

/// <summary>A vertex of a patch. One on the rim has no arcs, and never moves.</summary>
internal struct PatchVertex(int firstArc, ushort degree, long weight)
{
    public readonly long Weight = weight;
    public readonly int FirstArc = firstArc;
    public readonly ushort Degree = degree;

    /// <summary>The number of the last search that has moved it.</summary>
    public ushort MovedBy;
}

/// <summary>What a patch may do to one of its blocks.</summary>
internal struct PatchBlock
{
    /// <summary>How much weight the block may gain, and how much it may gain and lose together.</summary>
    public long Room, Leeway;

    /// <summary>Its number in the level.</summary>
    public uint Number;
}

/// <summary>A vertex's home in the level, and what it costs anywhere else.</summary>
internal readonly record struct PatchHome(uint Block, long Tie);

/// <summary>
/// A stretch of the boundary and the vertices near it, as small plain arrays that stay in a core's cache. Vertices and
/// blocks have numbers of their own here. A move costs a few nanoseconds for each arc, and no atomic operation.
/// </summary>
internal readonly struct Patch(ScratchStack scratch, int mostVertices, int mostArcs, int mostBlocks, Tariff? tariff)
{
    /// <summary>The <see cref="Pulls"/> of a vertex on the rim, which no moves can lift to matter.</summary>
    public const int Frozen = int.MinValue / 2;

    public readonly Buffer<PatchVertex> Vertices = scratch.Take<PatchVertex>(mostVertices);

    public readonly Buffer<PatchArc> Arcs = scratch.Take<PatchArc>(mostArcs);

    public readonly Buffer<ushort> Sides = scratch.Take<ushort>(mostVertices);

    public readonly Buffer<PatchBlock> Blocks = scratch.Take<PatchBlock>(mostBlocks);

    /// <summary>
    /// By how much a vertex's arcs to other blocks outweigh those within its own. No move gains more, and where it is
    /// next to only one other block, that is the gain. Under a tariff it is only a guide, which counts the tie too.
    /// </summary>
    public readonly Buffer<int> Pulls = scratch.Take<int>(mostVertices + 8);

    /// <summary>Empty without a tariff.</summary>
    public readonly Buffer<PatchHome> Homes = scratch.Take<PatchHome>(tariff == null ? 0 : mostVertices);

    /// <summary>A gain is in a unit that is so many bits finer than that of the pulls.</summary>
    public readonly int GainShift = tariff?.Shift ?? 0;

    /// <summary>By side, for one vertex at a time. All 0 in between.</summary>
    private readonly Buffer<int> _ties = scratch.TakeFilled(mostBlocks, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<PatchArc> ArcsOf(int vertex) => Arcs.Part(Vertices[vertex].FirstArc, Vertices[vertex].Degree);

    /// <summary>
    /// The block that the vertex is most tied to among those with so much room, and what the move gains. The block is
    /// -1 if there is none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int BestMove(int vertex, long leastRoom, out long gain)
    {
        var arcs = ArcsOf(vertex);
        int own = Sides[vertex];

        // If the sides of all foreign neighbours have the same bits, there is one other block.
        int anyBits = 0, allBits = ushort.MaxValue;
        for (int arc = 0; arc < arcs.Length; arc++)
        {
            int side = Sides[arcs[arc].Target];
            int isOwn = ((side ^ own) - 1) >> 31;
            anyBits |= side & ~isOwn;
            allBits &= side | isOwn;
        }
        gain = Pulls[vertex];
        if (anyBits == allBits)
        {
            if (tariff != null)
                gain = GainTowardsOne(vertex, own, anyBits);
            return Blocks[anyBits].Room >= leastRoom ? anyBits : -1;
        }
        if (allBits == ushort.MaxValue)
            return -1;
        if (tariff == null)
            return BestOfSeveral(vertex, leastRoom, out gain);
        return tariff.Steps.Length == 0
            ? BestWithHome(vertex, own, leastRoom, out gain)
            : BestOnMachine(vertex, leastRoom, out gain);
    }

    /// <summary>What the vertex's tie adds to its pull on that side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PullOfTie(int vertex, int side)
    {
        const int Strongest = 1 << 24;
        var (home, tie) = Homes[vertex];
        int pull = (int)Math.Min(tie >> GainShift, Strongest);
        return Blocks[side].Number == home ? -pull : pull;
    }

    /// <summary>Whether the vertex's block can do without it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanSpare(int vertex)
    {
        ref var block = ref Blocks[Sides[vertex]];
        return block.Room + Vertices[vertex].Weight <= block.Leeway;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(int vertex, int to)
    {
        var arcs = ArcsOf(vertex);
        var (sides, pulls) = (Sides, Pulls);
        int from = sides[vertex];
        int pull = pulls[vertex];
        for (int arc = 0; arc < arcs.Length; arc++)
        {
            var (target, weight) = arcs[arc];
            int side = sides[target];
            int isFrom = ((side ^ from) - 1) >> 31, isTo = ((side ^ to) - 1) >> 31;
            int change = 2 * weight * (isTo - isFrom);
            pulls[target] += change;
            pull += change;
        }
        pulls[vertex] = tariff == null ? pull : pull + PullOfTie(vertex, to) - PullOfTie(vertex, from);
        sides[vertex] = (ushort)to;
        Blocks[from].Room += Vertices[vertex].Weight;
        Blocks[to].Room -= Vertices[vertex].Weight;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long GainOfTie(int vertex, uint from, uint to)
    {
        var (home, tie) = Homes[vertex];
        return (home == to ? tie : 0) - (home == from ? tie : 0);
    }

    /// <summary>Under the tariff, for a vertex that is next to no third block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long GainTowardsOne(int vertex, int own, int other)
    {
        var (from, to) = (Blocks[own].Number, Blocks[other].Number);
        long ofEdges = Pulls[vertex] - PullOfTie(vertex, own);
        return ofEdges * tariff!.Distance(from, to) + GainOfTie(vertex, from, to);
    }

    /// <summary>The best by its edges, unless the vertex is away, and its home is near enough to that.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int BestWithHome(int vertex, int own, long leastRoom, out long gain)
    {
        var (home, tie) = Homes[vertex];
        int best = BestOfSeveral(vertex, leastRoom, out gain);
        if (best < 0)
            return best;
        gain = (gain << GainShift) + GainOfTie(vertex, Blocks[own].Number, Blocks[best].Number);
        if (Blocks[own].Number == home || Blocks[best].Number == home)
            return best;

        (int Side, long Gain) homeward = (-1, tie);
        foreach (var (target, weight) in ArcsOf(vertex).Span)
        {
            bool isHome = Blocks[Sides[target]].Number == home;
            homeward.Side = isHome ? Sides[target] : homeward.Side;
            homeward.Gain += (long)(weight * (isHome.ToByte() - (Sides[target] == own).ToByte())) << GainShift;
        }
        if (homeward.Side >= 0 && homeward.Gain > gain && Blocks[homeward.Side].Room >= leastRoom)
            (best, gain) = homeward;
        return best;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int BestOnMachine(int vertex, long leastRoom, out long gain)
    {
        var arcs = ArcsOf(vertex);
        int own = Sides[vertex];
        Span<int> adjacent = stackalloc int[Vertices[vertex].Degree];
        int count = 0;
        foreach (var (target, weight) in arcs.Span)
        {
            adjacent[count] = Sides[target];
            count += _ties[Sides[target]] == 0 && weight > 0 ? 1 : 0;
            _ties[Sides[target]] += weight;
        }
        adjacent = adjacent[..count];

        int best = -1;
        gain = long.MinValue;
        uint from = Blocks[own].Number;
        foreach (int side in adjacent)
        {
            if (side == own || Blocks[side].Room < leastRoom)
                continue;
            uint to = Blocks[side].Number;
            long gained = GainOfTie(vertex, from, to);
            foreach (int other in adjacent)
                gained += _ties[other] * tariff.GainOfEdge(from, to, Blocks[other].Number);
            if (gained > gain)
                (best, gain) = (side, gained);
        }
        foreach (int side in adjacent)
            _ties[side] = 0;
        return best;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int BestOfSeveral(int vertex, long leastRoom, out long gain)
    {
        var arcs = ArcsOf(vertex);
        int own = Sides[vertex];
        var (sides, ties) = (Sides, _ties);
        for (int arc = 0; arc < arcs.Length; arc++)
            ties[sides[arcs[arc].Target]] += arcs[arc].Weight;
        int inner = ties[own];
        ties[own] = 0;

        // The tie stands above the side, so the greatest number is the best move.
        long best = 0;
        for (int arc = 0; arc < arcs.Length; arc++)
        {
            int side = sides[arcs[arc].Target];
            long hasRoom = leastRoom - 1 - Blocks[side].Room >> 63;
            best = Math.Max(best, ((long)ties[side] << 16 | (uint)side) & hasRoom);
            ties[side] = 0;
        }
        int tie = (int)(best >> 16);
        gain = tie - inner;
        return tie == 0 ? -1 : (ushort)best;
    }
}
