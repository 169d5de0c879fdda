using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <param name="HeaviestBlockArcs">The most arcs that one block handles in an iteration.</param>
/// <param name="Crossings">How many messages go from one block to another in an iteration.</param>
internal readonly record struct AnalysisOutcome(int Iterations, bool Spilled, long HeaviestBlockArcs, long Crossings);

/// <summary>Runs an analysis on the engine. It changes no value on an arc, so a layout is a choice of keys.</summary>
internal static class LayoutProgram
{
    /// <summary>Frees the blocks of the <paramref name="targets"/> as soon as the arcs are laid out.</summary>
    public static AnalysisOutcome Run(
        RunContext run, Graph graph, ArcAnalysis analysis, Layout layout, ArcTargets targets)
    {
        if (layout == Layout.Default)
            return new ByTarget(analysis, targets).Run(run, graph);
        using var cells = layout == Layout.Shards
            ? Cells.OfShards(run, graph, targets)
            : Cells.OfGrid(run, graph, targets);
        return new ByCell(analysis, targets, cells).Run(run, graph);
    }

    private abstract class Common<TValue>(ArcAnalysis analysis, ArcTargets targets)
        : GraphProgram<TValue> where TValue : unmanaged
    {
        private readonly PaddedCounter[] _arcsOfBlock = new PaddedCounter[targets.BlockCount];
        private PaddedCounter[] _crossingsOfThread = [];

        public override int Partitions => Targets.BlockCount;

        public override int BytesPerVertex => Analysis.BytesPerVertex;

        protected ArcAnalysis Analysis { get; } = analysis;

        protected ArcTargets Targets { get; } = targets;

        public AnalysisOutcome Run(RunContext run, Graph graph)
        {
            _crossingsOfThread = new PaddedCounter[run.Team.Size];
            var (iterations, spilled) = MapReduce<TValue>.Run(run, graph, this);
            // Each mirror sends one message more, to its hub.
            long crossings = _crossingsOfThread.Sum(counter => counter.Value) + Targets.Count - Targets.VertexCount;
            return new AnalysisOutcome(iterations, spilled, _arcsOfBlock.Max(counter => counter.Value), crossings);
        }

        public override void Map(
            uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<TValue> output)
        {
            Analysis.NoteDegree(vertex, neighbors.Length);
            var blocks = Targets.Blocks;
            long crossings = 0;
            foreach (uint neighbor in neighbors)
            {
                uint target = Targets.Of(vertex, neighbor);
                crossings += (blocks[target] != blocks[vertex]).ToByte();
                Emit(vertex, target, output);
            }
            _crossingsOfThread[output.Thread].Value += crossings;
        }

        public override void AfterMap()
        {
            Targets.Blocks.Dispose();
            Analysis.Begin();
        }

        public override void BeforeReduce(int partition) => _arcsOfBlock[partition].Value = 0;

        public override bool ShouldRepeat(int iterations) => Analysis.Step();

        protected abstract void Emit(uint source, uint target, in Emitter<TValue> output);

        protected void Count(int block, int arcs) => _arcsOfBlock[block].Value += arcs;
    }

    private sealed class ByTarget(ArcAnalysis analysis, ArcTargets targets) : Common<uint>(analysis, targets)
    {
        public override uint? KeyCount => Targets.Count;

        public override int PartitionOf(uint key) => (int)Targets.Blocks[key];

        public override void Reduce(int partition, uint key, ReadOnlySpan<uint> values)
        {
            Count(partition, values.Length);
            Analysis.Gather(key, values);
        }

        protected override void Emit(uint source, uint target, in Emitter<uint> output) => output.Emit(target, source);
    }

    private sealed class ByCell(ArcAnalysis analysis, ArcTargets targets, Cells cells) : Common<Arc>(analysis, targets)
    {
        public override uint? KeyCount => cells.Count;

        public override int PartitionOf(uint key) => cells.BlockOf(key);

        public override void AfterMap()
        {
            cells.Dispose();
            base.AfterMap();
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<Arc> values)
        {
            Count(partition, values.Length);
            Analysis.Scatter(values);
        }

        protected override void Emit(uint source, uint target, in Emitter<Arc> output) =>
            output.Emit(cells.Of(source, target), new Arc(source, target));
    }
}
