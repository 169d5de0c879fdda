using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>The families that draw edges one by one. Self loops and repeats are dropped, so the degree falls a little short.</summary>
internal static class EdgeFamilies
{
    /// <summary>R-MAT: each edge descends through the quadrants of the adjacency matrix. Ids are scrambled, so there is no locality.</summary>
    public static IAdjacency Rmat(RunContext run, Share share, uint vertexCount, double degree, (double A, double B, double C) odds, ulong seed)
    {
        int bits = BitOperations.Log2(vertexCount - 1) + 1;
        ulong upToA = Threshold(odds.A), upToB = Threshold(odds.A + odds.B), upToC = Threshold(odds.A + odds.B + odds.C);
        return Collect(run, share, vertexCount, (long)(degree * vertexCount / 2), seed, (long _, ref Rng rng) =>
        {
            ulong row = 0, column = 0;
            for (int bit = 0; bit < bits; bit++)
            {
                ulong draw = rng.Next() >> 32, pastA = draw >= upToA ? 1u : 0, pastB = draw >= upToB ? 1u : 0, pastC = draw >= upToC ? 1u : 0;
                (row, column) = (2 * row + pastB, 2 * column + (pastA ^ pastB ^ pastC));
            }
            return (Scramble(row, bits, vertexCount, seed), Scramble(column, bits, vertexCount, seed));
        });
    }

    /// <summary>A ring lattice in which the far end of each edge is redrawn with the given chance.</summary>
    public static IAdjacency WattsStrogatz(RunContext run, Share share, uint vertexCount, uint degree, double rewiring, ulong seed) =>
        Collect(run, share, vertexCount, (long)vertexCount * (degree / 2), seed, (long edge, ref Rng rng) =>
        {
            var (vertex, step) = Math.DivRem(edge, degree / 2);
            long distance = 1 + (rng.Unit() < rewiring ? rng.Below(vertexCount - 1) : step);
            return ((uint)vertex, (uint)((vertex + distance) % vertexCount));
        });

    private delegate (uint, uint) DrawEdge(long edge, ref Rng rng);

    private static ulong Threshold(double chance) => (ulong)(chance * 4294967296.0);

    /// <summary>A permutation of the ids of so many bits, then scaled onto the vertices, whose number need not be a power of two.</summary>
    private static uint Scramble(ulong id, int bits, uint vertexCount, ulong seed)
    {
        ulong mask = (1UL << bits) - 1;
        for (ulong round = 0; round < 3; round++)
        {
            id = (id + seed + round) * Scatter.Golden64 & mask;
            id ^= id >> (bits / 2 + 1);
        }
        return (uint)(id * vertexCount >> bits);
    }

    /// <summary>Every share draws all edges, and keeps the arcs that start in it.</summary>
    private static IAdjacency Collect(RunContext run, Share share, uint vertexCount, long edges, ulong seed, DrawEdge draw)
    {
        uint start = share.BeginOf(vertexCount), size = share.EndOf(vertexCount) - start;
        using var collector = new EdgeCollector(run, hasEdgeWeights: false);
        run.Team.For(edges, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var rng = new Rng(seed, begin);
            for (long edge = begin; edge < end; edge++)
            {
                var (first, second) = draw(edge, ref rng);
                if (first != second && first - start < size)
                    collector.AddArc(worker, first - start, second, 0);
                if (first != second && second - start < size)
                    collector.AddArc(worker, second - start, first, 0);
            }
        });
        return share == Share.All ? collector.Build(size) : new StoredShare(collector.Build(size), start, vertexCount);
    }
}
