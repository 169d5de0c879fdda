using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Partitions that a coarsening must preserve: no cluster may lie across a cut of any of them. The pins count as one,
/// so a pinned vertex drags no free one along, and so do the homes.
/// </summary>
internal sealed class Overlay(RunContext run, NativeArray<uint>[] partitions) : IDisposable
{
    private const int MostPartsOfACluster = 4;

    private bool _ownsPartitions;

    /// <summary>On the current level.</summary>
    public NativeArray<uint>? First => partitions.FirstOrDefault();

    /// <summary>
    /// Splits clusters along the cuts. Each part is named after its first vertex, and what is left after a few parts
    /// stays single.
    /// </summary>
    public void Split(NativeArray<uint> labels, Ranks ranks, params NativeArray<uint>?[] columns)
    {
        NativeArray<uint>[] all = [.. partitions, .. columns.OfType<NativeArray<uint>>()];
        bool MayJoin(uint vertex, uint other) => Agree(all, vertex, other);

        // Holds a vertex inverted, so that the largest is the first and zeroed memory means none.
        using var leaders = run.Memory.Allocate<uint>(labels.Length);
        using var isSettled = run.Memory.Allocate<bool>(labels.Length);
        long own = ranks.Own.Count;
        void ForUnsettled(Action<uint> visit) => run.Team.For(own, ParallelArrays.LightGrain, (_, at, end) =>
        {
            for (; isSettled.Slice(at, end - at).IndexOf(false) is >= 0 and var skipped; at += skipped + 1)
            {
                if (labels[at + skipped] != Graph.None)
                    visit((uint)(at + skipped));
            }
        });

        // Ranks cannot agree on a first vertex, but all of them know the one that a cluster is named after.
        if (ranks.AreSpread)
            ForUnsettled(vertex => isSettled[vertex] = MayJoin(vertex, labels[vertex]));
        for (int part = 1; part <= MostPartsOfACluster; part++)
        {
            bool isLast = part == MostPartsOfACluster;
            run.Team.Fill(leaders, 0u);
            ForUnsettled(vertex => Atomic.Max(ref leaders[labels[vertex]], ~vertex));
            ForUnsettled(vertex =>
            {
                uint leader = ~leaders[labels[vertex]];
                isSettled[vertex] = MayJoin(vertex, leader);
                if (isSettled[vertex])
                    labels[vertex] = leader;
                else if (isLast)
                    labels[vertex] = vertex;
            });
        }
    }

    /// <summary>Carries the partitions over to the next level.</summary>
    public void Contract(IVertexMap contraction)
    {
        var coarse = Array.ConvertAll(partitions, contraction.Carry);
        Dispose();
        (partitions, _ownsPartitions) = (coarse, true);
    }

    private static bool Agree(NativeArray<uint>[] columns, uint vertex, uint other)
    {
        foreach (var blocks in columns)
        {
            if (blocks[vertex] != blocks[other])
                return false;
        }
        return true;
    }

    public void Dispose()
    {
        if (_ownsPartitions)
            Array.ForEach(partitions, blocks => blocks.Dispose());
    }
}
