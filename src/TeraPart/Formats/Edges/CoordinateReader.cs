using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>What the header of a Matrix Market or DIMACS file announces.</summary>
/// <param name="ValueCount">The numbers after each pair of vertices.</param>
internal sealed record CoordinateHeader(
    GraphFormat Format, long Vertices, long Entries, int ValueCount, HeadLine Line, bool IsDirected);

/// <summary>Reads the formats that give the number of vertices, and then one pair from 1 to n on each line.</summary>
internal sealed class CoordinateReader(
    InputFile file, CoordinateHeader header, ReadOptions options, EdgeCollector collector)
{
    /// <summary>So many vertices are believed without edges to show for them.</summary>
    private const long PlausibleVertices = 1 << 24, MostVerticesPerEntry = 64;

    /// <summary>Turns an ASCII letter into lower case.</summary>
    private const int LowerCaseBit = 0x20;

    private readonly EdgeValues _values = new(file, options);
    private readonly bool _isMatrix = header.Format == GraphFormat.Mtx;
    private long _entries, _vertexLines;

    public static LoadedGraph Read(RunContext run, InputFile file, CoordinateHeader header, ReadOptions options)
    {
        CheckHeader(file, header, options);
        run.Budget.RequireLeast(header.Vertices);
        using var collector = new EdgeCollector(run, options.EdgeWeights)
        {
            KeepsDirection = options.KeepsDirection && header.IsDirected,
        };
        new CoordinateReader(file, header, options, collector).ReadEntries(run);
        return new LoadedGraph(collector.Build((uint)header.Vertices), header.Format, collector.Repairs);
    }

    public static bool IsPlausible(long vertices, long entries) =>
        vertices <= PlausibleVertices || vertices / MostVerticesPerEntry <= entries;

    private static void CheckHeader(InputFile file, CoordinateHeader header, ReadOptions options)
    {
        InvalidInputException Error(string cause) => file.ErrorAtLine(header.Line.Number, cause);

        if (header.Vertices > Graph.MostVertices)
            throw Error($"the header declares {header.Vertices} vertices, and the limit is {Graph.MostVertices}");
        if (!IsPlausible(header.Vertices, header.Entries))
        {
            throw Error($"the header declares {header.Vertices} vertices for only {header.Entries} entries; "
                + "it is wrong, or nearly all vertices are isolated and an edge list would serve better");
        }
        if (options.EdgeWeights && header.ValueCount == 0)
            throw Error("the file has no values, so --edge-weights cannot be used");
    }

    private void ReadEntries(RunContext run)
    {
        using (var blocks = new LineBlocks(run, file, header.Line.Next, header.Line.Number + 1))
            blocks.ForEach(Parse);
        if (_entries != header.Entries)
        {
            throw file.ErrorAtLine(header.Line.Number,
                $"the header declares {header.Entries} entries, but there are {_entries}; "
                + "the file is cut short, or its header is wrong");
        }
        if (_vertexLines > 0)
            run.Note($"{file.Name}: ignored {Words.Count(_vertexLines, "line")} with a value for a vertex");
        if (header.ValueCount > 0 && !options.EdgeWeights)
        {
            string values = _isMatrix ? "matrix values" : "arc lengths";
            run.Note($"{file.Name}: the {values} are ignored; --edge-weights makes them edge weights");
        }
    }

    private unsafe void Parse(int worker, LineBlock block)
    {
        var row = Buffer<Field>.Over(stackalloc Field[Fields.Most]);
        long entries = 0;
        long vertexLines = 0;
        var dialect = new Dialect(Dialect.Blanks) { Quoting = Quoting.None };
        for (var rows = new RowScanner(block, dialect, row); rows.MoveNext();)
        {
            byte initial = *Fields.SkipIndent(rows.Start);
            bool describesVertex = !_isMatrix && Dimacs.DescribesVertex((char)initial);
            if (describesVertex || StartsComment(initial))
            {
                vertexLines += describesVertex ? 1 : 0;
                continue;
            }
            var (count, line) = (rows.Count, rows.Line);
            int tags = IsTag(row[0]) ? 1 : 0;
            if (count - tags != 2 + header.ValueCount)
                throw WrongWidth(count - tags, line);

            var fields = row.From(tags);
            uint source = Vertex(fields[0], line);
            uint target = Vertex(fields[1], line);
            long weight = options.EdgeWeights ? Weight(fields.From(2), line) : 1;
            collector.Add(worker, source, target, weight);
            entries++;
        }
        Interlocked.Add(ref _entries, entries);
        Interlocked.Add(ref _vertexLines, vertexLines);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool StartsComment(byte initial) =>
        initial is (byte)'%' or (byte)'#' || (!_isMatrix && (initial | LowerCaseBit) == 'c');

    /// <summary>The letter with which DIMACS starts an arc or an edge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsTag(Field field) => !_isMatrix && field.Bytes is [(byte)'a' or (byte)'A' or (byte)'e' or (byte)'E'];

    private uint Vertex(Field field, long line)
    {
        // An id of 0 wraps around, and so fails the same test.
        if (field.TryWhole(out ulong id) && id - 1 < (ulong)header.Vertices)
            return (uint)(id - 1);
        throw NoVertex(field, line);
    }

    /// <summary>A matrix entry counts by its magnitude.</summary>
    private long Weight(Buffer<Field> values, long line)
    {
        double value = _values.Parse(values[0], line);
        if (_isMatrix)
        {
            double imaginary = header.ValueCount > 1 ? _values.Parse(values[1], line) : 0;
            value = double.Hypot(value, imaginary);
        }
        return _values.ToWeight(value, line);
    }

    private InvalidInputException WrongWidth(int count, long line)
    {
        string values = Words.Count(header.ValueCount, "value");
        string found = Words.Count(count, "field");
        return file.ErrorAtLine(line, $"expected two vertices and {values}, separated by blanks, but found {found}");
    }

    private InvalidInputException NoVertex(Field field, long line)
    {
        string hint = field.Bytes is [(byte)'0'] ? "; the file seems to count from 0, so add 1 to each" : "";
        return file.ErrorAtLine(line, $"found '{field}', but vertices are numbered 1 to {header.Vertices}{hint}");
    }
}
