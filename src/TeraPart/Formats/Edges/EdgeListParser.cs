using System.Runtime.CompilerServices;
using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Parses the rows of an edge list into a spool. Names go there as their handles in the table.</summary>
internal sealed class EdgeListParser(
    RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options, EdgeSpool spool, NameTable names)
    : IDisposable
{
    private readonly EdgeValues _values = new(file, options);
    private readonly PerWorker<EdgeBatch> _batches =
        run.PerWorker(() => new EdgeBatch(run, file, spool, names, layout.HasNames) { IsOwn = layout.IsOwn });

    private readonly byte[] _sourceKind = Encoding.UTF8.GetBytes(layout.Columns.Kinds?.Source ?? "");
    private readonly byte[] _targetKind = Encoding.UTF8.GetBytes(layout.Columns.Kinds?.Target ?? "");
    private readonly HeadingEcho _echo = new(file, layout.HeadingRow?.Cells ?? [], layout.Columns);

    /// <summary>Names are numbered by this plus their line, so those of a later part come later.</summary>
    public long FirstOrder { get; init; }

    public void Parse(int worker, LineBlock block)
    {
        var row = Buffer<Field>.Over(stackalloc Field[Fields.Most]);
        var batch = _batches[worker];
        var (source, target, _) = layout.Columns;
        bool hasKinds = layout.Columns.Kinds != null;
        for (var rows = new RowScanner(block, layout.Dialect, row); rows.MoveNext();)
        {
            var (count, line) = (rows.Count, rows.Line);
            if (!rows.HasFields(file))
            {
                if (layout.HasNames)
                    rows.RequireNoNameInComment(file);
                continue;
            }
            if (options.SkipsMissing && LacksAnEnd(row, count, rows.Width))
            {
                spool.CountSkipped(1);
                continue;
            }
            if (count < layout.Width.Least || count > layout.Width.Most || rows.Width < layout.LeastCells)
                throw WrongWidth(count, rows.Width, line);
            if (_echo.IsIn(row[source], row[target], line))
                continue;

            uint weight = options.EdgeWeights ? Weight(row, count, line) : 1;
            if (hasKinds)
                AddKinded(batch, rows.Stored, weight, line);
            else
                batch.Add(row[source], row[target], weight, line, FirstOrder + line);
        }
        batch.Flush(worker);
    }

    public void Dispose() => _batches.Dispose();

    /// <summary>Between blanks a field cannot be empty, so only a lone end shows which is missing.</summary>
    private bool LacksAnEnd(Buffer<Field> row, int count, int cells)
    {
        var (source, target, _) = layout.Columns;
        if (count < layout.Width.Least)
            return layout.Dialect.IsBlanks ? layout.Width.Least == 2 : cells >= layout.Width.Least;
        return !layout.IsOwn && (Missing.IsLikely(row[source].Bytes) || Missing.IsLikely(row[target].Bytes));
    }

    private void AddKinded(EdgeBatch batch, Buffer<Field> row, uint weight, long line)
    {
        ReadOnlySpan<byte> KindOf(int end, byte[] named) => layout.Columns.Kinds!.Columns is not { } columns
            ? named
            : columns[end] < row.Length ? row[columns[end]].Bytes : default;
        var (source, target) = (row[layout.Columns.Source], row[layout.Columns.Target]);
        batch.Add(KindOf(0, _sourceKind), source, KindOf(1, _targetKind), target, weight, line, FirstOrder + line);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Weight(Buffer<Field> row, int count, long line)
    {
        bool isThere = count > layout.Columns.Value;
        if (options.SumsRepeats && (!isThere || Missing.IsLikely(row[layout.Columns.Value].Bytes)))
            return 1;
        if (!isThere)
            throw MissingValue(line);
        double value = _values.Parse(row[layout.Columns.Value], line);
        return (uint)_values.ToWeight(value, line);
    }

    private InvalidInputException WrongWidth(int count, int cells, long line)
    {
        var (source, target, _) = layout.Columns;
        if (cells >= layout.Width.Least && count <= Math.Min(source, target))
        {
            return file.ErrorAtLine(line,
                $"the row has no ends in columns {source + 1} and {target + 1}, as in a table that mixes rows of "
                + "nodes with rows of edges; keep only the heading and the rows of edges");
        }
        if (cells >= layout.Width.Least && count < layout.Width.Least && !layout.Dialect.IsBlanks)
            return file.ErrorAtLine(line, "one end of the edge is missing; drop such rows, or give --skip-missing");

        bool hasHeading = layout.IsOwn || layout.HeadingRow != null;
        string ifLists = hasHeading ? "" : ". If each row is a vertex and its neighbours, give -f adjlist";
        if (count < layout.Width.Least)
        {
            string found = count == 1 ? "one field" : $"{count} fields";
            return file.ErrorAtLine(line,
                $"found {found}, but an edge needs two vertices, separated as in the other rows{ifLists}");
        }
        int width = layout.Dialect.IsBlanks ? count : Math.Max(count, Math.Min(cells, layout.LeastCells));
        string ifValues = $"If the further fields are only values, give -f edges --columns {source + 1},{target + 1}";
        return file.ErrorAtLine(line,
            $"found {width} fields, but the first edge has {layout.LeastCells}; "
            + $"quote names that hold a separator{ifLists}. {ifValues}");
    }

    private InvalidInputException MissingValue(long line) =>
        file.ErrorAtLine(line, $"column {layout.Columns.Value + 1} is missing, which --edge-weights needs");
}
