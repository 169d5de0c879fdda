using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>Runs an analysis on the engine. A layout is only a choice of keys and values.</summary>
internal static class LayoutProgram
{
    /// <summary>A key of the finer level stands for about so many arcs of the graph.</summary>
    private const int ArcsPerWindow = 4096, MostGridColumns = 64;

    /// <summary>Frees <paramref name="blocks"/> as soon as the arcs are laid out.</summary>
    public static ProgramOutcome Run(RunContext run, Graph graph, ArcAnalysis analysis, Layout layout, NativeArray<uint> blocks, int blockCount)
    {
        if (layout == Layout.Default)
            return MapReduce<uint>.Run(run, graph, new ByTarget(analysis, blocks, blockCount));
        long n = graph.VertexCount, columns = layout == Layout.Shards ? 1 : Math.Clamp(n / blockCount, 1, Math.Min(blockCount, MostGridColumns));
        long windows = Math.Max(1, Math.Min(graph.ArcCount / ArcsPerWindow, n / (blockCount * columns))), width = n / windows + 1;
        Func<uint, uint, long> placeInBlock = layout == Layout.Shards
            ? (source, _) => source / width
            : (source, target) => blocks[source] * columns / blockCount * windows + target / width;
        return MapReduce<Arc>.Run(run, graph, new ByCell(analysis, blocks, blockCount, (uint)(columns * windows), placeInBlock));
    }

    private abstract class Common<TValue>(ArcAnalysis analysis, NativeArray<uint> blocks, int blockCount) : GraphProgram<TValue> where TValue : unmanaged
    {
        public override int Partitions => blockCount;

        public override int BytesPerVertex => Analysis.BytesPerVertex;

        protected ArcAnalysis Analysis { get; } = analysis;

        protected NativeArray<uint> Blocks { get; } = blocks;

        public override void AfterMap()
        {
            Blocks.Dispose();
            Analysis.Begin();
        }

        public override bool ShouldRepeat(int iterations) => Analysis.Step();
    }

    private sealed class ByTarget(ArcAnalysis analysis, NativeArray<uint> blocks, int blockCount) : Common<uint>(analysis, blocks, blockCount)
    {
        public override int PartitionOf(uint key) => (int)Blocks[key];

        public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<uint> output)
        {
            Analysis.NoteDegree(vertex, neighbors.Length);
            foreach (uint target in neighbors)
                output.Emit(target, vertex);
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<uint> values) => Analysis.Gather(key, values);
    }

    private sealed class ByCell(ArcAnalysis analysis, NativeArray<uint> blocks, int blockCount, uint keysPerBlock, Func<uint, uint, long> placeInBlock) : Common<Arc>(analysis, blocks, blockCount)
    {
        public override uint? KeyCount => (uint)Partitions * keysPerBlock;

        public override int PartitionOf(uint key) => (int)(key / keysPerBlock);

        public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<Arc> output)
        {
            Analysis.NoteDegree(vertex, neighbors.Length);
            foreach (uint target in neighbors)
                output.Emit(Blocks[target] * keysPerBlock + (uint)placeInBlock(vertex, target), new Arc(vertex, target));
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<Arc> values) => Analysis.Scatter(values);
    }
}
