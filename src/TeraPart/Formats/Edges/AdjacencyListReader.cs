using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads a vertex and its neighbours from each line, as NetworkX writes them. An edge need be listed at only one end.
/// Cytoscape's SIF is the same, with a relation after the vertex.
/// </summary>
internal sealed class AdjacencyListReader(RunContext run, InputFile file, TextHead head, ReadOptions options)
{
    public const int LongestLine = 1 << 28;

    private const int SampleRows = 256;

    /// <summary>A name's place in its line takes so many bits of its order.</summary>
    private const int PlaceBits = 27;

    private readonly bool _hasRelations = FormatDetector.SuffixOf(file) == ".sif";
    private readonly Dialect _dialect = new(DelimiterOf(head));
    private long _loneVertices;

    /// <summary>NetworkX stamps its lists. Others put a colon after each vertex.</summary>
    public static bool Resembles(TextHead head, string suffix)
    {
        static bool HasColon(HeadLine line) => line.Words is [[.. var vertex, ':'], .. var neighbors]
            && neighbors.Prepend(vertex).All(CellKinds.IsWhole);

        return suffix is ".adjlist" or ".adj" or ".sif"
            || head.Preamble.Any(comment => comment.Words is ["#", "GMT", _, _, _, _, _])
            || (head.Rows.Skip(1).Any() && head.Rows.Take(SampleRows).All(HasColon));
    }

    public LoadedGraph Read()
    {
        string[][] rows = [.. head.Rows.Take(SampleRows).Select(line => TableHead.CellsOf(line.Bytes.Span, _dialect))];
        RefuseDegrees(rows);
        RefuseTwoDelimiters(rows);
        bool hasNames = options.Names || CellKinds.AreNames([.. rows.SelectMany(IdsOf)]);
        var loaded = new EdgeTable(run, file, options, hasNames).Read(GraphFormat.Adjlist, (spool, names, _) =>
        {
            using var batches = run.PerWorker(() => new EdgeBatch(run, file, spool, names, hasNames));
            using var fields = run.PerWorker(() => new NativeList<Field>(run.Memory));
            var first = head.Rows.First();
            using var blocks = new LineBlocks(run, file, first.Start, first.Number) { LongestCarry = LongestLine };
            blocks.ForEach((worker, block) =>
            {
                Parse(block, fields[worker], batches[worker]);
                batches[worker].Flush(worker);
            });
        });
        // A vertex without neighbours went in as a self loop.
        return loaded with { Repairs = loaded.Repairs with { SelfLoops = loaded.Repairs.SelfLoops - _loneVertices } };
    }

    /// <summary>
    /// Names may hold blanks where most lines have another delimiter. Among numbers, a tab is a blank like any other.
    /// </summary>
    private static byte DelimiterOf(TextHead head)
    {
        HeadLine[] lines = [.. head.Rows.Take(SampleRows)];
        if (Array.TrueForAll(lines, line => line.Numbers != null))
            return Dialect.Blanks;
        int withBlanksAlone = lines.Count(line => line.Words.Length > 1 && !line.Bytes.Span.ContainsAny(",;\t"u8));
        foreach (byte delimiter in ",;\t"u8)
        {
            if (lines.Count(line => line.Bytes.Span.Contains(delimiter)) > withBlanksAlone)
                return delimiter;
        }
        return Dialect.Blanks;
    }

    private IEnumerable<string> IdsOf(string[] row) =>
        row.Where((cell, place) => !(_hasRelations && place == 1))
            .TakeWhile(cell => !cell.StartsWith('#'))
            .Select(cell => cell.TrimEnd(':'))
            .Where(cell => cell != "");

    /// <summary>Some tools put the degree after the vertex, where it would pass for a neighbour.</summary>
    private void RefuseDegrees(string[][] rows)
    {
        const int TellingRows = 4;
        static bool HasDegree(string[] row) =>
            row.Length == Fields.Most || row.ElementAtOrDefault(1) == $"{row.Length - 2}";
        if (rows.Count(row => row.Length < Fields.Most) >= TellingRows && Array.TrueForAll(rows, HasDegree))
        {
            throw file.Error("the second number on each line counts those after it, so it is no neighbour; "
                + "remove it with: awk '{$2 = \"\"; print}' FILE > converted.adjlist");
        }
    }

    /// <summary>In "1: 2,3" the first two numbers would pass for one name.</summary>
    private void RefuseTwoDelimiters(string[][] rows)
    {
        static bool StartsWithTwoIds(string[] row)
        {
            string first = row.FirstOrDefault() ?? "";
            string[] parts = first.Split([' ', ':'], StringSplitOptions.RemoveEmptyEntries);
            bool hasTwoNumbers = parts.Length == 2 && Array.TrueForAll(parts, CellKinds.IsWhole);
            return hasTwoNumbers || first.Contains('\t') || first.Contains(": ", StringComparison.Ordinal);
        }

        if (2 * rows.Count(StartsWithTwoIds) > rows.Length)
        {
            throw file.Error("the lines have two kinds of separator; "
                + "make them one with: tr ':,;\\t' '    ' < FILE > converted.adjlist");
        }
    }

    private unsafe void Parse(LineBlock block, NativeList<Field> fields, EdgeBatch batch)
    {
        long loneVertices = 0;
        var text = new Buffer<byte>(block.Start, block.End - block.Start);
        for (long line = block.FirstLine; text.Length > 0; line++)
        {
            // Line by line, since each needs room for its own number of fields.
            var whole = text.Part(0, text.Span.IndexOf((byte)'\n') + 1);
            text = text.From(whole.Length);
            var room = fields.Resize(2 + (_dialect.IsBlanks ? whole.Length / 2 : whole.Span.Count(_dialect.Delimiter)));
            var row = new RowScanner(new LineBlock(whole, line, 0, isLast: true), _dialect, room);
            if (row.MoveNext() && row.HasFields(file) && !AddEdges(row.Stored, line, batch))
                loneVertices++;
        }
        Interlocked.Add(ref _loneVertices, loneVertices);
    }

    /// <summary>False if the vertex has no neighbours.</summary>
    private bool AddEdges(Buffer<Field> row, long line, EdgeBatch batch)
    {
        var vertex = row[0].WithoutLast((byte)':');
        bool hasNeighbors = false;
        for (int place = _hasRelations ? 2 : 1; place < row.Length && row[place].Bytes is not [(byte)'#', ..]; place++)
        {
            var neighbor = row[place];
            if (place == 1 && neighbor.Bytes is [(byte)':'] or [(byte)'-', (byte)'>'])
                continue;
            if (neighbor.Bytes is [(byte)'{' or (byte)'[' or (byte)'(', ..])
                throw file.ErrorAtLine(line, $"'{neighbor}' is no plain neighbour; a list has no brackets or weights");
            batch.Add(vertex, neighbor, weight: 1, line, order: (line << PlaceBits) + place);
            hasNeighbors = true;
        }
        if (!hasNeighbors)
            batch.Add(vertex, vertex, weight: 1, line, order: line << PlaceBits);
        return hasNeighbors;
    }
}
