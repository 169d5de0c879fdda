using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Rows that one worker reads. A folder's key has no entrance.</summary>
/// <param name="RowInPart">Counted from 0, like the row in the table.</param>
internal sealed record ParquetPiece(
    ParquetPart Part, long RowInPart, long RowInTable, long Rows, ChunkEntrance?[] Entrances);

/// <summary>
/// Cuts the chosen columns of a table into pieces. A large row group makes several, so that neither memory nor the
/// number of busy workers depends on how the writer grouped the rows.
/// </summary>
internal sealed class ParquetPlan
{
    private readonly RunContext _run;
    private readonly ParquetTable _table;
    private readonly int[] _columns;

    public ParquetPlan(RunContext run, ParquetTable table, int[] columns)
    {
        (_run, _table, _columns) = (run, table, columns);
        var groups = ListGroups();
        var cuts = new (ParquetPiece[] Pieces, ChunkNeeds[] Needs)[groups.Length];
        using (var unpackers = run.PerWorker(() => new PageUnpacker(run.Memory)))
        {
            run.Team.For(groups.Length, 1, (worker, index, _) =>
                groups[index].Part.Use(file => cuts[index] = Cut(file, groups[index], unpackers[worker])));
        }
        Pieces = [.. cuts.SelectMany(cut => cut.Pieces)];

        // A worker keeps its buffers, and unpacks all columns through the same one.
        var needs = columns.Select((_, i) => cuts.Select(cut => cut.Needs[i]).Aggregate(ChunkNeeds.Max)).ToArray();
        long pageBytes = needs.Sum(need => need.Total - need.Unpacking) + needs.Max(need => need.Unpacking);
        table.Room.RequireForPages(pageBytes, laterBytes: pageBytes);

        const int MostShares = 8;
        long allowance = run.Team.Size * run.Budget.BufferBytesFor(run.Team.Size, MostShares);
        Workers = (int)Math.Clamp(allowance / (pageBytes + CellBatch.BytesPerWorker(run)), 1, run.Team.Size);
    }

    public ParquetPiece[] Pieces { get; }

    /// <summary>So many can hold their pages at the same time.</summary>
    public int Workers { get; }

    private Group[] ListGroups()
    {
        var parts = _table.Parts;
        var ofParts = Array.ConvertAll(parts, _ => new List<Group>());
        _run.Team.For(parts.Length, 1, (_, index, _) => parts[index].UseFooter((file, footer) =>
        {
            foreach (int place in _columns.Where(place => !_table.Columns[place].IsFolderKey))
                _table.RequireColumn(file, footer, place);
            long row = 0;
            footer.VisitGroups((rows, chunkOf) =>
            {
                ParquetChunk? Find(int place) =>
                    _table.Columns[place].IsFolderKey ? null : chunkOf(_table.PlaceIn(footer, place));
                ofParts[index].Add(new Group(parts[index], row, rows, Array.ConvertAll(_columns, Find)));
                row += rows;
                return true;
            });
        }));

        Group[] groups = [.. ofParts.SelectMany(ofPart => ofPart)];
        for (int i = 1; i < groups.Length; i++)
            groups[i].RowInTable = groups[i - 1].RowInTable + groups[i - 1].Rows;
        return groups;
    }

    private (ParquetPiece[] Pieces, ChunkNeeds[] Needs) Cut(InputFile file, Group group, PageUnpacker unpacker)
    {
        long stride = 2L * _run.Thresholds.ReadBytes;
        var surveys = Array.ConvertAll(
            group.Chunks, chunk => chunk == null ? null : new ChunkSurvey(file, chunk, unpacker, group.Rows, stride));

        // A piece that is shorter than a page would spend most of its time on the way to its first row.
        long mostValues = surveys.Max(survey => survey?.MostValuesInPage ?? 1);
        long pieceRows = (mostValues + stride - 1) / stride * stride;
        var pieces = new List<ParquetPiece>();
        for (long row = 0; row < group.Rows; row += pieceRows)
        {
            var entrances = Array.ConvertAll(surveys, survey => survey?.Entrances[(int)(row / stride)]);
            long rows = Math.Min(pieceRows, group.Rows - row);
            pieces.Add(new ParquetPiece(group.Part, group.RowInPart + row, group.RowInTable + row, rows, entrances));
        }
        return ([.. pieces], Array.ConvertAll(surveys, survey => survey?.Needs ?? default));
    }

    private sealed record Group(ParquetPart Part, long RowInPart, long Rows, ParquetChunk?[] Chunks)
    {
        public long RowInTable { get; set; }
    }
}
