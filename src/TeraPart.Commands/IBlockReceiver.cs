using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Commands;

/// <summary>A caller who wants the blocks in memory. What it is given lasts only for the call.</summary>
internal interface IBlockReceiver
{
    void Take(RunContext run, VertexIds? ids, NativeArray<uint> blocks);

    /// <summary>Those of the next vertices, in the online mode.</summary>
    void Append(ReadOnlySpan<uint> blocks);
}
