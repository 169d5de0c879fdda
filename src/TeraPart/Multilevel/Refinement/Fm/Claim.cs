using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;

namespace TeraPart.Multilevel.Refinement;

/// <summary>A vertex as one search sees it, with its edge weight to its own block and to its best targets.</summary>
internal struct Claim
{
    public const int Targets = 3;

    public uint Vertex, Block;
    public InlineArray3<uint> Target;
    public bool HasMoved;
    public long OwnWeight;
    public InlineArray3<long> TargetWeight;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reset(uint vertex, uint block)
    {
        (Vertex, Block) = (vertex, block);
        HasMoved = false;
        OwnWeight = 0;
        for (int i = 0; i < Targets; i++)
            (Target[i], TargetWeight[i]) = (Graph.None, 0);
    }

    /// <summary>False if the block is not remembered. It multiplies where a branch could not be predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdd(uint block, long weight)
    {
        int own = (block == Block).ToByte();
        int first = (block == Target[0]).ToByte();
        int second = (block == Target[1]).ToByte();
        int third = (block == Target[2]).ToByte();
        OwnWeight += weight * own;
        TargetWeight[0] += weight * first;
        TargetWeight[1] += weight * second;
        TargetWeight[2] += weight * third;
        return (own | first | second | third) != 0;
    }

    /// <summary>Remembers a new target in place of the weakest, if it is stronger.</summary>
    public void Consider(uint block, long weight)
    {
        int weakest = TargetWeight[1] < TargetWeight[0] ? 1 : 0;
        weakest = TargetWeight[2] < TargetWeight[weakest] ? 2 : weakest;
        if (weight > TargetWeight[weakest])
            (Target[weakest], TargetWeight[weakest]) = (block, weight);
    }
}
