using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One worker's way from batches of a typed table to the spool. Names go there as their handles.</summary>
/// <param name="kinds">Null if the vertices are to have none, whatever columns were chosen.</param>
internal sealed class TypedEdgeParser(
    RunContext run, TypedEdgeColumns columns, EndKinds? kinds, ReadOptions options, EdgeSpool spool, NameTable names)
    : IDisposable
{
    private const int Ends = 2;
    private const string SkipThem = "drop such rows, or give --skip-missing";

    private readonly WeightRule _weights = new(options);
    private readonly KindedNames _kinded = new(run.Memory);
    private readonly CellSpeller _ids = new(run.Memory), _kinds = new(run.Memory);
    private readonly NativeList<RawEdge> _edges = new(run.Memory);

    public void Parse(int worker, CellBatch batch)
    {
        if (options.SkipsMissing)
            spool.CountSkipped(DropMissing(batch));
        var edges = _edges.Resize(batch.Count).Span;
        edges.Fill(new RawEdge(0, 0, Weight: 1));
        for (int end = 0; end < Ends; end++)
        {
            if (columns.HasNames || kinds != null)
                SetHandles(batch, edges, end, worker);
            else
                SetIds(batch, edges, end);
        }
        if (options.EdgeWeights)
            SetWeights(batch, batch.Columns.Length - 1, edges);
        spool.Add(worker, edges);
    }

    public void Dispose()
    {
        _kinded.Dispose();
        _ids.Dispose();
        _kinds.Dispose();
        _edges.Dispose();
    }

    private static int DropMissing(CellBatch batch)
    {
        var (sources, targets) = (new ParquetValues(batch.Columns[0].Type), new ParquetValues(batch.Columns[1].Type));
        return batch.DropRows(row => sources.IsMissing(batch[0][row]) || targets.IsMissing(batch[1][row]));
    }

    private static void SetEnd(ref RawEdge edge, int end, ulong id)
    {
        if (end == 0)
            edge.Source = id;
        else
            edge.Target = id;
    }

    private static void SetIds(CellBatch batch, Span<RawEdge> edges, int end)
    {
        // An integer without its sign bit is its own id. All else takes the general way.
        var type = batch.Columns[end].Type;
        bool isInteger = type.Kind is ParquetKind.Signed or ParquetKind.Unsigned;
        ulong mask = type.Width == sizeof(int) ? uint.MaxValue : ulong.MaxValue;
        ulong largest = type.Kind == ParquetKind.Signed ? mask >> 1 : mask;
        var values = new ParquetValues(type);
        var cells = batch[end];
        for (int row = 0; row < cells.Length; row++)
        {
            ulong id = cells[row].Bits & mask;
            if (!isInteger || id > largest || cells[row].IsNull)
                id = IdOf(batch, end, values, row);
            SetEnd(ref edges[row], end, id);
        }
    }

    private static ulong IdOf(CellBatch batch, int end, ParquetValues values, int row)
    {
        var cell = batch[end][row];
        if (cell.IsNull || values.Whole(cell) is not { } id)
            throw NoId(batch, end, row);
        return id >= 0 && id <= ulong.MaxValue ? (ulong)id : throw batch.ErrorAt(
            row, $"the id {id} in {batch.Columns[end]} is not from 0 to 2^64 - 1; --names takes all ids as names");
    }

    private void SetHandles(CellBatch batch, Span<RawEdge> edges, int end, int worker)
    {
        var mentions = Spell(_ids, batch, end, columns.HasRawIds);
        if (kinds != null)
            PrependKinds(batch, end, mentions);

        // Names are ordered by their row, and a source comes before its target.
        for (int row = 0; row < mentions.Length; row++)
            mentions[row].OrderThenHandle = (ulong)(Ends * batch.RowInTable(row) + end);
        names.Intern(worker, mentions);
        for (int row = 0; row < edges.Length; row++)
            SetEnd(ref edges[row], end, mentions[row].OrderThenHandle);
    }

    private void PrependKinds(CellBatch batch, int end, Span<Mention> mentions)
    {
        byte[] named = Encoding.UTF8.GetBytes(end == 0 ? kinds!.Source : kinds!.Target);
        var ofRows = kinds.Columns == null ? default : Spell(_kinds, batch, Ends + end, isRaw: false);
        for (int row = 0; row < mentions.Length; row++)
            _kinded.Add(ofRows.IsEmpty ? named : ofRows[row].Name.Bytes, mentions[row].Name.Bytes);
        _kinded.MoveInto(mentions);
    }

    private static Span<Mention> Spell(CellSpeller speller, CellBatch batch, int column, bool isRaw)
    {
        var mentions = speller.Spell(batch, column, isRaw);
        for (int row = 0; row < mentions.Length; row++)
        {
            if (mentions[row].Name.Bytes.IsEmpty)
                throw NoId(batch, column, row);
        }
        return mentions;
    }

    private void SetWeights(CellBatch batch, int place, Span<RawEdge> edges)
    {
        var column = batch.Columns[place];
        var values = new ParquetValues(column.Type);
        var cells = batch[place];
        for (int row = 0; row < cells.Length; row++)
        {
            if (options.SumsRepeats && values.IsMissing(cells[row]))
                continue;
            if (cells[row].IsNull)
                throw batch.ErrorAt(row, $"the weight is missing: {column} is null; fill it in, or drop such rows");
            double value = values.Real(cells[row]);
            if (!_weights.TryWeigh(value, out uint weight))
                throw batch.ErrorAt(row, $"in {column}, {_weights.Explain(value)}");
            edges[row].Weight = weight;
        }
    }

    private static InvalidInputException NoId(CellBatch batch, int place, int row)
    {
        var (column, cell) = (batch.Columns[place], batch[place][row]);
        bool isText = column.Type.Kind == ParquetKind.Text;
        if (cell.IsNull || (isText && cell.Bytes.IsEmpty))
        {
            string state = cell.IsNull ? "null" : "empty";
            string remedy = place < Ends ? SkipThem : "drop such rows";
            return batch.ErrorAt(row, $"one end of the edge is missing: {column} is {state}; {remedy}");
        }
        var values = new ParquetValues(column.Type);
        double value = values.Real(cell);
        string cause = column.Type.Kind switch
        {
            ParquetKind.Text => "is not a plain whole number, which --vertices needs; correct it, or leave that out",
            ParquetKind.Real when !double.IsFinite(value) => $"stands for a missing end; {SkipThem}",
            ParquetKind.Real when double.IsInteger(value) =>
                $"is too large for {column.Type} to hold exactly; write the ids again as integers",
            _ when double.IsNaN(value) => "takes more than 128 bits, which is the limit; write the ids as strings",
            _ => "is not a whole number; correct it, or take all ids as names with --names",
        };
        return batch.ErrorAt(row, $"the id '{Field.Show(values.Show(cell))}' in {column} {cause}");
    }
}
