using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Reads ParHIP binary of every width in one parallel pass, straight into the compressed store.</summary>
internal sealed unsafe class ParhipReader : IDisposable
{
    private readonly InputFile _file;
    private readonly ParhipLayout _layout;
    private readonly ParhipSections _sections;
    private readonly AdjacencyLoader _loader;
    private readonly PerWorker<Buffers> _buffers;
    private readonly int _arcsPerRead;

    private ParhipReader(RunContext run, InputFile file, ParhipLayout layout, bool symmetrize)
    {
        (_file, _layout, _arcsPerRead) = (file, layout, Math.Max(1, run.Thresholds.ReadBytes / sizeof(uint)));
        _sections = new ParhipSections(file, layout);
        var weights = layout.VertexWeights.Width == 0
            ? VertexWeights.Unit
            : new VertexWeights(run.Memory, layout.VertexCount, layout.VertexWeights.Width == 4 ? uint.MaxValue : long.MaxValue);
        _loader = new AdjacencyLoader(run, new AdjacencyShape(layout.VertexCount, layout.Targets.Count, layout.EdgeWeights.Width != 0, weights, FirstId: 0), symmetrize, ErrorAtVertex);
        _buffers = run.PerWorker(() => new Buffers(run.Memory));
    }

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        file.MakeSeekable();
        var layout = ParhipLayout.Read(file);
        if (layout.VertexCount == 0 && layout.Targets.Count > 0)
            throw file.ErrorAtByte(8, $"the header declares {layout.Targets.Count} arcs, but no vertices");
        run.Budget.RequireLeast(layout.VertexCount, layout.VertexWeights.Width == 0 ? 0 : 1);
        using var reader = new ParhipReader(run, file, layout, options.Symmetrize);
        run.Team.For(layout.VertexCount, Graph.GrainFor(layout.VertexCount, layout.Targets.Count, reader._arcsPerRead * 3L / 4), reader.ReadRange);
        return reader._loader.Finish(file, GraphFormat.Parhip);
    }

    private void ReadRange(int worker, long begin, long end)
    {
        var buffers = _buffers[worker];
        long* firstArc = _sections.ReadArcIndices(buffers.Offsets, begin, end) - begin;
        long* vertexWeights = _sections.ReadWeights(_layout.VertexWeights, buffers.VertexWeights, begin, end - begin);
        for (long first = begin, next; first < end; first = next)
        {
            next = first + 1;
            while (next < end && firstArc[next + 1] - firstArc[first] <= _arcsPerRead)
                next++;
            long arcs = firstArc[next] - firstArc[first];
            uint* targets = ReadTargets(buffers.Targets, firstArc, first, arcs);
            long* weights = _sections.ReadWeights(_layout.EdgeWeights, buffers.EdgeWeights, firstArc[first], arcs);
            for (long vertex = first; vertex < next; vertex++)
            {
                long at = firstArc[vertex] - firstArc[first], weight = vertexWeights == null ? 1 : vertexWeights[vertex - begin];
                _loader.Add(worker, (uint)vertex, weight, targets + at, weights == null ? null : weights + at, firstArc[vertex + 1] - firstArc[vertex]);
            }
        }
        _loader.Flush(worker);
    }

    private uint* ReadTargets(NativeList<uint> buffer, long* firstArc, long vertex, long count)
    {
        var section = _layout.Targets;
        long start = firstArc[vertex];
        uint* targets = buffer.Resize(count * section.Width / sizeof(uint));
        _sections.ReadRaw(section, targets, start, count);
        for (long i = 0; section.Width == 8 && i < count; i++)
        {
            ulong target = ((ulong*)targets)[i];
            if (target >= _layout.VertexCount)
            {
                while (firstArc[vertex + 1] <= start + i)
                    vertex++;
                throw _file.ErrorAtByte(section.PositionOf(start + i), _loader.DescribeOutOfRange((uint)vertex, target));
            }
            targets[i] = (uint)target;
        }
        return targets;
    }

    private InvalidInputException ErrorAtVertex(uint vertex, string cause)
    {
        long position = 0;
        _sections.ReadRaw(_layout.Offsets, &position, vertex, 1);
        return _file.ErrorAtByte(position, cause);
    }

    public void Dispose()
    {
        _loader.Dispose();
        _buffers.Dispose();
    }

    private sealed class Buffers(MemoryLedger memory) : IDisposable
    {
        public NativeList<long> Offsets { get; } = new(memory);
        public NativeList<uint> Targets { get; } = new(memory);
        public NativeList<long> VertexWeights { get; } = new(memory);
        public NativeList<long> EdgeWeights { get; } = new(memory);

        public void Dispose()
        {
            Offsets.Dispose();
            Targets.Dispose();
            VertexWeights.Dispose();
            EdgeWeights.Dispose();
        }
    }
}
