using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>
/// The families that draw edges one by one. Self loops and repeats are dropped, so the degree falls a little short.
/// </summary>
internal static class EdgeFamilies
{
    private const int ScrambleRounds = 3;

    private delegate (uint, uint) DrawEdge(long edge, ref Rng rng);

    /// <summary>
    /// R-MAT: each edge descends through the quadrants of the adjacency matrix. Ids are scrambled, so there is no
    /// locality.
    /// </summary>
    public static IAdjacency Rmat(
        RunContext run, Share share, uint vertexCount, double degree, (double A, double B, double C) odds, ulong seed)
    {
        int bits = BitOperations.Log2(vertexCount - 1) + 1;
        ulong upToA = Threshold(odds.A);
        ulong upToB = Threshold(odds.A + odds.B);
        ulong upToC = Threshold(odds.A + odds.B + odds.C);
        long edges = (long)(degree * vertexCount / 2);
        return Collect(run, share, vertexCount, edges, seed, (long _, ref Rng rng) =>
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
            return (Scramble(row, bits, vertexCount, seed), Scramble(column, bits, vertexCount, seed));
        });
    }

    /// <summary>A ring lattice in which the far end of each edge is redrawn with the given chance.</summary>
    public static IAdjacency WattsStrogatz(
        RunContext run, Share share, uint vertexCount, uint degree, double rewiring, ulong seed)
    {
        uint edgesPerVertex = degree / 2;
        return Collect(run, share, vertexCount, (long)vertexCount * edgesPerVertex, seed, (long edge, ref Rng rng) =>
        {
            var (vertex, step) = Math.DivRem(edge, edgesPerVertex);
            bool isRewired = rng.Unit() < rewiring;
            long distance = 1 + (isRewired ? rng.Below(vertexCount - 1) : step);
            return ((uint)vertex, (uint)((vertex + distance) % vertexCount));
        });
    }

    /// <summary>A draw of 32 bits is below this with the given chance.</summary>
    private static ulong Threshold(double chance) => (ulong)(chance * (1L << 32));

    /// <summary>
    /// A permutation of the ids of so many bits, then scaled onto the vertices, which need not number a power of two.
    /// </summary>
    private static uint Scramble(ulong id, int bits, uint vertexCount, ulong seed)
    {
        ulong mask = (1UL << bits) - 1;
        for (ulong round = 0; round < ScrambleRounds; round++)
        {
            id = ((id + seed + round) * Scatter.Golden64) & mask;
            id ^= id >> (bits / 2 + 1);
        }
        return (uint)((id * vertexCount) >> bits);
    }

    /// <summary>Every share draws all edges, and keeps the arcs that start in it.</summary>
    private static IAdjacency Collect(
        RunContext run, Share share, uint vertexCount, long edges, ulong seed, DrawEdge draw)
    {
        uint start = share.BeginOf(vertexCount);
        uint size = share.EndOf(vertexCount) - start;
        using var collector = new EdgeCollector(run, hasEdgeWeights: false);
        run.Team.For(edges, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var rng = new Rng(seed, begin);
            for (long edge = begin; edge < end; edge++)
            {
                var (first, second) = draw(edge, ref rng);
                if (first == second)
                    continue;
                if (first - start < size)
                    collector.AddArc(worker, first - start, second, weight: 0);
                if (second - start < size)
                    collector.AddArc(worker, second - start, first, weight: 0);
            }
        });
        var rows = collector.Build(size);
        return share == Share.All ? rows : new StoredShare(rows, start, vertexCount);
    }
}
