using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One worker's way from pieces of a table to the spool. Names go there as their handles.</summary>
internal sealed class ParquetEdgeParser : IDisposable
{
    /// <summary>Two such names still fit on a line of a text file.</summary>
    public const int LongestName = Fields.LongestLine / 8;

    private const int Ends = 2;

    private readonly RunContext _run;
    private readonly ParquetEdgeColumns _columns;
    private readonly EndKinds? _kinds;
    private readonly EdgeValues? _weights;
    private readonly KindedNames _kinded;
    private readonly PageUnpacker _unpacker;
    private readonly ChunkReader[] _readers;
    private readonly FolderKeyCells[] _keys;
    private readonly NativeList<ParquetCell> _cells;
    private readonly NativeList<RawEdge> _edges;
    private readonly NativeList<Mention> _mentions, _kindMentions;
    private readonly NativeList<byte> _spellings, _kindSpellings;
    private ParquetPiece _piece = null!;

    /// <summary>The rows of the piece before the present batch.</summary>
    private long _done;

    public ParquetEdgeParser(RunContext run, ParquetEdgeColumns columns, EndKinds? kinds, EdgeValues? weights)
    {
        (_run, _columns, _kinds, _weights) = (run, columns, kinds, weights);
        var memory = run.Memory;
        _unpacker = new PageUnpacker(memory);
        _readers = Array.ConvertAll(columns.Chosen, _ => new ChunkReader(memory, _unpacker));
        _keys = Array.ConvertAll(columns.Chosen, _ => new FolderKeyCells(memory));
        (_cells, _edges, _mentions, _spellings) = (new(memory), new(memory), new(memory), new(memory));
        (_kinded, _kindMentions, _kindSpellings) = (new(memory), new(memory), new(memory));
    }

    /// <summary>About what a worker takes besides pages.</summary>
    public static long BatchBytes(RunContext run) => 192 * BatchRows(run);

    public void Parse(int worker, ParquetPiece piece, EdgeSpool spool, NameTable names) => piece.Part.Use(file =>
    {
        _piece = piece;
        IParquetCells Enter(ChunkEntrance? entrance, int i) =>
            entrance == null ? _keys[i].Enter(piece.Part, _columns.Chosen[i]) : _readers[i].Enter(file, entrance);
        IParquetCells[] sources = [.. piece.Entrances.Select(Enter)];

        for (_done = 0; _done < piece.Rows; _done += _edges.Count)
        {
            _run.Team.ThrowIfCancelled();
            long wanted = Math.Min(BatchRows(_run), piece.Rows - _done);
            var edges = _edges.Resize(Math.Min(wanted, sources.Min(source => source.Ready()))).Span;
            var cells = _cells.Resize(edges.Length).Span;
            edges.Fill(new RawEdge(0, 0, Weight: 1));
            ParquetColumn Read(int i)
            {
                sources[i].Read(_cells.All.Span);
                return piece.Entrances[i]?.Chunk.Column ?? _columns.Chosen[i];
            }

            for (int end = 0; end < Ends; end++)
            {
                if (_columns.Choice.Kinds?.Columns != null && Read(Ends + end) is var kindColumn && _kinds != null)
                    Spell(kindColumn, cells, _kindMentions, _kindSpellings, isRaw: false);
                if (_columns.HasNames || _kinds != null)
                    SetHandles(Read(end), cells, edges, end, worker, names);
                else
                    SetIds(Read(end), cells, edges, end);
            }
            if (_weights != null)
                SetWeights(Read(sources.Length - 1), cells, edges);
            spool.Add(worker, edges);
        }
    });

    public void Dispose()
    {
        IDisposable[] owned =
        [
            _unpacker, .. _readers, .. _keys, _cells, _edges, _mentions, _spellings,
            _kinded, _kindMentions, _kindSpellings,
        ];
        Array.ForEach(owned, item => item.Dispose());
    }

    private static int BatchRows(RunContext run) => run.Thresholds.ReadBytes / 16;

    private static void SetEnd(ref RawEdge edge, int end, ulong id)
    {
        if (end == 0)
            edge.Source = id;
        else
            edge.Target = id;
    }

    private void SetIds(ParquetColumn column, Span<ParquetCell> cells, Span<RawEdge> edges, int end)
    {
        // An integer without its sign bit is its own id. All else takes the general way.
        var type = column.Type;
        bool isInteger = type.Kind is ParquetKind.Signed or ParquetKind.Unsigned;
        ulong mask = type.Width == sizeof(int) ? uint.MaxValue : ulong.MaxValue;
        ulong largest = type.Kind == ParquetKind.Signed ? mask >> 1 : mask;
        var values = new ParquetValues(type);
        for (int i = 0; i < cells.Length; i++)
        {
            ulong id = cells[i].Bits & mask;
            if (!isInteger || id > largest || cells[i].IsNull)
                id = IdOf(column, values, cells[i], i);
            SetEnd(ref edges[i], end, id);
        }
    }

    private ulong IdOf(ParquetColumn column, ParquetValues values, ParquetCell cell, int row)
    {
        if (cell.IsNull || values.Whole(cell) is not { } id)
            throw NoId(column, values, cell, row);
        if (id < 0 || id > ulong.MaxValue)
            throw ErrorAt(row, $"the id {id} in {column} is not from 0 to 2^64 - 1; --names takes all ids as names");
        return (ulong)id;
    }

    private void SetHandles(
        ParquetColumn column, Span<ParquetCell> cells, Span<RawEdge> edges, int end, int worker, NameTable names)
    {
        var mentions = Spell(column, cells, _mentions, _spellings, _columns.HasRawIds && column.Type.MayBeRaw);
        if (_kinds != null)
            PrependKinds(mentions, Encoding.UTF8.GetBytes(end == 0 ? _kinds.Source : _kinds.Target));

        // Names are ordered by their row, and a source comes before its target.
        for (int i = 0; i < mentions.Length; i++)
            mentions[i].OrderThenHandle = (ulong)(Ends * (_piece.RowInTable + _done + i) + end);
        names.Intern(worker, mentions);
        for (int i = 0; i < edges.Length; i++)
            SetEnd(ref edges[i], end, mentions[i].OrderThenHandle);
    }

    private void PrependKinds(Span<Mention> mentions, byte[] named)
    {
        for (int i = 0; i < mentions.Length; i++)
            _kinded.Add(_kinds!.Columns == null ? named : _kindMentions[i].Name.Bytes, mentions[i].Name.Bytes);
        _kinded.MoveInto(mentions);
    }

    /// <summary>The cells as text, which lies in their page or else in <paramref name="text"/>.</summary>
    private Span<Mention> Spell(
        ParquetColumn column, Span<ParquetCell> cells, NativeList<Mention> into, NativeList<byte> text, bool isRaw)
    {
        bool isText = column.Type.Kind == ParquetKind.Text;
        long RoomFor(ParquetCell cell) =>
            cell.IsNull ? 0 : isRaw ? 2 * cell.Bytes.Length : isText ? 0 : ParquetValues.LongestSpelling;
        long bytes = 0;
        foreach (var cell in cells)
            bytes += RoomFor(cell);

        var values = new ParquetValues(column.Type);
        var mentions = into.Resize(cells.Length).Span;
        var room = text.Resize(bytes);
        for (int i = 0; i < cells.Length; i++)
        {
            var cell = cells[i];
            var own = room.Part(0, RoomFor(cell));
            room = room.From(own.Length);
            var name = cell.IsNull ? default : isText && !isRaw ? cell.Bytes : values.Spell(cell, own);
            if (name.IsEmpty)
                throw NoId(column, values, cell, i);
            if (name.Length > LongestName)
                throw ErrorAt(i, $"a name in {column} takes more than {Words.Size(LongestName)}, which is the limit");
            mentions[i].Name = Field.Over(name);
        }
        return mentions;
    }

    private void SetWeights(ParquetColumn column, Span<ParquetCell> cells, Span<RawEdge> edges)
    {
        var values = new ParquetValues(column.Type);
        for (int i = 0; i < cells.Length; i++)
        {
            if (cells[i].IsNull)
                throw ErrorAt(i, $"the weight is missing: {column} is null; fill it in, or drop such rows");
            double value = values.Real(cells[i]);
            if (!_weights!.TryWeigh(value, out uint weight))
                throw ErrorAt(i, $"in {column}, {_weights.Explain(value)}");
            edges[i].Weight = weight;
        }
    }

    private InvalidInputException NoId(ParquetColumn column, ParquetValues values, ParquetCell cell, int row)
    {
        bool isText = column.Type.Kind == ParquetKind.Text;
        if (cell.IsNull || (isText && cell.Bytes.IsEmpty))
        {
            string state = cell.IsNull ? "null" : "empty";
            return ErrorAt(row, $"one end of the edge is missing: {column} is {state}; drop such rows");
        }
        double value = values.Real(cell);
        string cause = column.Type.Kind switch
        {
            ParquetKind.Text => "is not a plain whole number, which --vertices needs; correct it, or leave that out",
            ParquetKind.Real when !double.IsFinite(value) => "stands for a missing end; drop such rows",
            ParquetKind.Real when double.IsInteger(value) =>
                $"is too large for {column.Type} to hold exactly; write the ids again as integers",
            _ when double.IsNaN(value) => "takes more than 128 bits, which is the limit; write the ids as strings",
            _ => "is not a whole number; correct it, or take all ids as names with --names",
        };
        return ErrorAt(row, $"the id '{Field.Show(values.Show(cell))}' in {column} {cause}");
    }

    private InvalidInputException ErrorAt(int rowInBatch, string cause) =>
        new($"{_piece.Part.Name}, row {_piece.RowInPart + _done + rowInBatch + 1}: {cause}");
}
