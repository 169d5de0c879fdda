using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>
/// A family that draws edges one by one. Self loops and repeats are dropped, so the degree falls a little short. The
/// edges come in pieces with seeds of their own, so any worker of any rank can draw any piece.
/// </summary>
internal sealed class EdgeFamily
{
    public const int EdgesPerPiece = ParallelArrays.LightGrain;

    private const int ScrambleRounds = 3;

    private readonly long _edges;
    private readonly ulong _seed;
    private readonly DrawEdge _draw;

    private EdgeFamily(long vertices, long edges, ulong seed, DrawEdge draw) =>
        (Vertices, _edges, _seed, _draw) = (vertices, edges, seed, draw);

    private delegate (long, long) DrawEdge(long edge, ref Rng rng);

    public long Vertices { get; }

    public long PieceCount => (_edges + EdgesPerPiece - 1) / EdgesPerPiece;

    /// <summary>
    /// R-MAT: each edge descends through the quadrants of the adjacency matrix. Ids are scrambled, so there is no
    /// locality.
    /// </summary>
    public static EdgeFamily Rmat(long vertices, double degree, (double A, double B, double C) odds, ulong seed)
    {
        int bits = BitOperations.Log2((ulong)vertices - 1) + 1;
        ulong upToA = Threshold(odds.A);
        ulong upToB = Threshold(odds.A + odds.B);
        ulong upToC = Threshold(odds.A + odds.B + odds.C);
        return new EdgeFamily(vertices, (long)(degree * vertices / 2), seed, (long _, ref Rng rng) =>
        {
            ulong row = 0;
            ulong column = 0;
            for (int bit = 0; bit < bits; bit++)
            {
                // Without a branch: C and D are the lower quadrants, and B and D the right ones.
                ulong draw = rng.Next() >> 32;
                ulong pastA = draw >= upToA ? 1u : 0;
                ulong pastB = draw >= upToB ? 1u : 0;
                ulong pastC = draw >= upToC ? 1u : 0;
                row = 2 * row + pastB;
                column = 2 * column + (pastA ^ pastB ^ pastC);
            }
            return (Scramble(row, bits, vertices, seed), Scramble(column, bits, vertices, seed));
        });
    }

    /// <summary>A ring lattice in which the far end of each edge is redrawn with the given chance.</summary>
    public static EdgeFamily WattsStrogatz(long vertices, long degree, double rewiring, ulong seed)
    {
        long edgesPerVertex = degree / 2;
        return new EdgeFamily(vertices, vertices * edgesPerVertex, seed, (long edge, ref Rng rng) =>
        {
            var (vertex, step) = Math.DivRem(edge, edgesPerVertex);
            bool isRewired = rng.Unit() < rewiring;
            long distance = 1 + (isRewired ? Below(vertices - 1, ref rng) : step);
            return (vertex, (vertex + distance) % vertices);
        });
    }

    /// <summary>Hands over the two arcs of each edge.</summary>
    public void Draw(long piece, Action<long, long> addArc)
    {
        long begin = piece * EdgesPerPiece;
        var rng = new Rng(_seed, begin);
        for (long edge = begin; edge < Math.Min(_edges, begin + EdgesPerPiece); edge++)
        {
            var (first, second) = _draw(edge, ref rng);
            if (first == second)
                continue;
            addArc(first, second);
            addArc(second, first);
        }
    }

    /// <summary>The whole graph, in one process.</summary>
    public Graph Collect(RunContext run)
    {
        using var collector = new EdgeCollector(run, hasEdgeWeights: false);
        run.Team.For(PieceCount, 1, (worker, piece, _) =>
            Draw(piece, (source, target) => collector.AddArc(worker, (uint)source, (uint)target, weight: 0)));
        return collector.Build((uint)Vertices);
    }

    private static long Below(long bound, ref Rng rng) =>
        bound <= uint.MaxValue ? rng.Below((uint)bound) : (long)Math.BigMul(rng.Next(), (ulong)bound, out _);

    /// <summary>A draw of 32 bits is below this with the given chance.</summary>
    private static ulong Threshold(double chance) => (ulong)(chance * (1L << 32));

    /// <summary>
    /// A permutation of the ids of so many bits, then scaled onto the vertices, which need not number a power of two.
    /// </summary>
    private static long Scramble(ulong id, int bits, long vertices, ulong seed)
    {
        ulong mask = (1UL << bits) - 1;
        for (ulong round = 0; round < ScrambleRounds; round++)
        {
            id = ((id + seed + round) * Scatter.Golden64) & mask;
            id ^= id >> (bits / 2 + 1);
        }
        return (long)Math.BigMul(id << (64 - bits), (ulong)vertices, out _);
    }
}
