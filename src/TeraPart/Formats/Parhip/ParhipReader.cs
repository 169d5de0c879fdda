using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Reads ParHIP binary of every width in one parallel pass, straight into the compressed store.</summary>
internal sealed class ParhipReader : IDisposable
{
    private readonly InputFile _file;
    private readonly ParhipLayout _layout;
    private readonly ParhipSections _sections;
    private readonly AdjacencyLoader _loader;
    private readonly PerWorker<ParhipBuffers> _buffers;
    private readonly int _arcsPerRead;

    private ParhipReader(RunContext run, InputFile file, ParhipLayout layout, bool symmetrize)
    {
        (_file, _layout) = (file, layout);
        _arcsPerRead = Math.Max(1, run.Thresholds.ReadBytes / sizeof(uint));
        _sections = new ParhipSections(file, layout);

        uint vertices = layout.VertexCount;
        long heaviestPossible = layout.VertexWeights.Width == sizeof(uint) ? uint.MaxValue : long.MaxValue;
        var weights = layout.VertexWeights.IsPresent
            ? new VertexWeights(run.Memory, vertices, heaviestPossible)
            : VertexWeights.Unit;
        long arcs = layout.Targets.Count;
        var shape = new AdjacencyShape(vertices, arcs, layout.EdgeWeights.IsPresent, weights, FirstId: 0);
        _loader = new AdjacencyLoader(run, shape, symmetrize, ErrorAtVertex);
        _buffers = run.PerWorker(() => new ParhipBuffers(run.Memory));
    }

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        file.MakeSeekable();
        var layout = ParhipLayout.Read(file);
        uint vertices = layout.VertexCount;
        long arcs = layout.Targets.Count;
        if (vertices == 0 && arcs > 0)
            throw file.ErrorAtByte(ParhipLayout.VerticesAt, $"the header declares {arcs} arcs, but no vertices");
        run.Budget.RequireLeast(vertices, layout.VertexWeights.IsPresent ? 1 : 0);
        using var reader = new ParhipReader(run, file, layout, options.Symmetrize);

        // A range aims at less than a read holds, so that one read mostly suffices.
        long arcsPerRange = reader._arcsPerRead * 3L / 4;
        run.Team.For(vertices, Graph.GrainFor(vertices, arcs, arcsPerRange), reader.ReadRange);
        return reader._loader.Finish(file, GraphFormat.Parhip);
    }

    private void ReadRange(int worker, long begin, long end)
    {
        var buffers = _buffers[worker];
        long count = end - begin;

        // These two are indexed from the start of the range, as are first, next and i.
        var firstArc = _sections.ReadFirstArcs(buffers.Offsets, begin, end);
        var vertexWeights = _sections.ReadCheckedWeights(_layout.VertexWeights, buffers.VertexWeights, begin, count);
        long first = 0;
        while (first < count)
        {
            long next = EndOfRead(firstArc, first);
            var arcs = ReadArcs(buffers, begin + first, firstArc.Part(first, next - first + 1));
            for (long i = first; i < next; i++)
            {
                long weight = vertexWeights.IsEmpty ? 1 : vertexWeights[i];
                long degree = firstArc[i + 1] - firstArc[i];
                _loader.Add(worker, (uint)(begin + i), weight, arcs.Part(firstArc[i] - firstArc[first], degree));
            }
            first = next;
        }
        _loader.Flush(worker);
    }

    /// <summary>Where the vertices end whose arcs fit into one read. There is at least one.</summary>
    private long EndOfRead(Buffer<long> firstArc, long first)
    {
        long lastEnd = firstArc.Length - 1;
        long arcLimit = firstArc[first] + _arcsPerRead;
        long end = first + 1;
        while (end < lastEnd && firstArc[end + 1] <= arcLimit)
            end++;
        return end;
    }

    /// <summary><paramref name="firstArc"/> has where each vertex's arcs start, and where the last one's end.</summary>
    private Arcs ReadArcs(ParhipBuffers buffers, long firstVertex, Buffer<long> firstArc)
    {
        var section = _layout.Targets;
        long start = firstArc[0];
        long count = firstArc[firstArc.Length - 1] - start;
        long words = (count * section.Width + sizeof(long) - 1) / sizeof(long);
        var targets = buffers.Targets.Resize(words).As<uint>();
        _sections.ReadRaw(section, targets.As<byte>(), start, count);
        if (section.Width == sizeof(ulong))
            NarrowInPlace(targets, firstVertex, firstArc);
        var weights = _sections.ReadCheckedWeights(_layout.EdgeWeights, buffers.EdgeWeights, start, count);
        return new Arcs(targets.Part(0, count), weights);
    }

    /// <summary>The loader checks the targets, but would not see the upper half of a wide one.</summary>
    private void NarrowInPlace(Buffer<uint> targets, long firstVertex, Buffer<long> firstArc)
    {
        uint vertices = _layout.VertexCount;
        var wide = targets.As<ulong>();
        for (long i = 0; i < wide.Length; i++)
        {
            ulong target = wide[i];
            if (target >= vertices)
                throw OutOfRange(target, firstArc[0] + i, firstVertex, firstArc);
            targets[i] = (uint)target;
        }
    }

    private InvalidInputException OutOfRange(ulong target, long arc, long firstVertex, Buffer<long> firstArc)
    {
        long vertex = firstVertex + Ascending.CountBelow<long>(firstArc.Span, arc + 1) - 1;
        return _file.ErrorAtByte(_layout.Targets.PositionOf(arc), _loader.DescribeOutOfRange((uint)vertex, target));
    }

    private InvalidInputException ErrorAtVertex(uint vertex, string cause) =>
        _file.ErrorAtByte(_sections.ReadOffset(vertex), cause);

    public void Dispose()
    {
        _loader.Dispose();
        _buffers.Dispose();
    }
}
