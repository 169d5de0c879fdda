using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>Runs an analysis on the engine. A layout is only a choice of keys and values.</summary>
internal static class LayoutProgram
{
    /// <summary>Frees <paramref name="blocks"/> as soon as the arcs are laid out.</summary>
    public static ProgramOutcome Run(
        RunContext run, Graph graph, ArcAnalysis analysis, Layout layout, NativeArray<uint> blocks, int blockCount)
    {
        if (layout == Layout.Default)
            return MapReduce<uint>.Run(run, graph, new ByTarget(analysis, blocks, blockCount));
        using var cells = layout == Layout.Shards
            ? Cells.OfShards(run, graph, blocks, blockCount)
            : Cells.OfGrid(run, graph, blocks, blockCount);
        return MapReduce<Arc>.Run(run, graph, new ByCell(analysis, blocks, blockCount, cells));
    }

    private abstract class Common<TValue>(ArcAnalysis analysis, NativeArray<uint> blocks, int blockCount)
        : GraphProgram<TValue> where TValue : unmanaged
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

    private sealed class ByTarget(ArcAnalysis analysis, NativeArray<uint> blocks, int blockCount)
        : Common<uint>(analysis, blocks, blockCount)
    {
        public override int PartitionOf(uint key) => (int)Blocks[key];

        public override void Map(
            uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<uint> output)
        {
            Analysis.NoteDegree(vertex, neighbors.Length);
            foreach (uint target in neighbors)
                output.Emit(target, vertex);
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<uint> values) =>
            Analysis.Gather(key, values);
    }

    private sealed class ByCell(ArcAnalysis analysis, NativeArray<uint> blocks, int blockCount, Cells cells)
        : Common<Arc>(analysis, blocks, blockCount)
    {
        public override uint? KeyCount => cells.Count;

        public override int PartitionOf(uint key) => cells.BlockOf(key);

        public override void AfterMap()
        {
            cells.Dispose();
            base.AfterMap();
        }

        public override void Map(
            uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<Arc> output)
        {
            Analysis.NoteDegree(vertex, neighbors.Length);
            foreach (uint target in neighbors)
                output.Emit(cells.Of(vertex, target), new Arc(vertex, target));
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<Arc> values) => Analysis.Scatter(values);
    }
}
