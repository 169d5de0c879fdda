using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>What the header of a Matrix Market or DIMACS file announces.</summary>
/// <param name="ValueCount">The numbers after each pair of vertices.</param>
internal sealed record CoordinateHeader(GraphFormat Format, long Vertices, long Entries, int ValueCount, HeadLine Line, bool IsDirected);

/// <summary>Reads the formats that give the number of vertices, and then one pair from 1 to n on each line.</summary>
internal sealed unsafe class CoordinateReader(InputFile file, CoordinateHeader header, ReadOptions options, EdgeCollector collector)
{
    /// <summary>So many vertices are believed without edges to show for them.</summary>
    private const long PlausibleVertices = 1 << 24, MostVerticesPerEntry = 64;

    private readonly EdgeValues _values = new(file, options);
    private readonly bool _isMatrix = header.Format == GraphFormat.Mtx;
    private long _entries;

    public static LoadedGraph Read(RunContext run, InputFile file, CoordinateHeader header, ReadOptions options)
    {
        InvalidInputException Error(string cause) => file.ErrorAtLine(header.Line.Number, cause);

        if (header.Vertices > Graph.MostVertices)
            throw Error($"the header declares {header.Vertices} vertices, and the limit is {Graph.MostVertices}");
        if (!IsPlausible(header.Vertices, header.Entries))
            throw Error($"the header declares {header.Vertices} vertices for only {header.Entries} entries; it is wrong, or nearly all vertices are isolated and an edge list would serve better");
        if (options.EdgeWeights && header.ValueCount == 0)
            throw Error("the file has no values, so --edge-weights cannot be used");

        run.Budget.RequireLeast(header.Vertices);
        using var collector = new EdgeCollector(run, options.EdgeWeights) { KeepsDirection = options.KeepsDirection && header.IsDirected };
        var reader = new CoordinateReader(file, header, options, collector);
        using (var blocks = new LineBlocks(run, file, header.Line.Next, header.Line.Number + 1))
            blocks.ForEach(reader.Parse);
        if (reader._entries != header.Entries)
            throw Error($"the header declares {header.Entries} entries, but there are {reader._entries}; the file is cut short, or its header is wrong");
        if (header.ValueCount > 0 && !options.EdgeWeights)
            run.Note($"{file.Name}: the {(reader._isMatrix ? "matrix values" : "arc lengths")} are ignored; --edge-weights makes them edge weights");
        return new LoadedGraph(collector.Build((uint)header.Vertices), header.Format, collector.Repairs);
    }

    public static bool IsPlausible(long vertices, long entries) => vertices <= PlausibleVertices || vertices / MostVerticesPerEntry <= entries;

    private void Parse(int worker, LineBlock block)
    {
        var row = stackalloc Field[Fields.Most];
        long line = block.FirstLine, entries = 0;
        for (byte* text = block.Start; text < block.End; line++)
        {
            while (*text is (byte)' ' or (byte)'\t')
                text++;
            if (*text is (byte)'%' or (byte)'#' || (!_isMatrix && (*text | 0x20) == 'c'))
            {
                text = Fields.EndOfLine(text) + 1;
                continue;
            }
            int count = Fields.Split(ref text, Fields.Blanks, row, out _);
            if (count == 0)
                continue;
            int tags = count > 0 && !_isMatrix && row[0].Bytes is [(byte)'a' or (byte)'A' or (byte)'e' or (byte)'E'] ? 1 : 0;
            if (count - tags != 2 + header.ValueCount)
                throw file.ErrorAtLine(line, $"expected two vertices and {Words.Count(header.ValueCount, "value")}, separated by blanks, but found {(count < 0 ? "an unclosed quote" : Words.Count(count - tags, "field"))}");
            var fields = row + tags;
            collector.Add(worker, Vertex(fields[0], line), Vertex(fields[1], line), options.EdgeWeights ? Weight(fields + 2, line) : 1);
            entries++;
        }
        Interlocked.Add(ref _entries, entries);
    }

    private uint Vertex(Field field, long line) => field.TryWhole(out ulong id) && id - 1 < (ulong)header.Vertices
        ? (uint)(id - 1)
        : throw file.ErrorAtLine(line, $"found '{field}', but vertices are numbered 1 to {header.Vertices}{(field.Bytes is [(byte)'0'] ? "; the file seems to count from 0, so add 1 to each" : "")}");

    /// <summary>A matrix entry counts by its magnitude.</summary>
    private long Weight(Field* values, long line)
    {
        double value = _values.Parse(values[0], line);
        return _values.ToWeight(_isMatrix ? double.Hypot(value, header.ValueCount > 1 ? _values.Parse(values[1], line) : 0) : value, line);
    }
}
