using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The table of --nodes: a row for each vertex, with its id, perhaps its kind, and its weights. Its ids join those of
/// the edges before any is numbered, so a vertex in no edge stays.
/// </summary>
internal sealed class NodeTable : IDisposable
{
    private const string Flag = "--node-columns";

    /// <summary>Names that only this table has are numbered after all those of the edges.</summary>
    private const long FirstOrder = 1L << 59;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly ITypedTable? _typed;
    private readonly IFieldRows _rows;
    private readonly bool _hasKinds;

    /// <summary>The id's, the weights', and last the kind's if there is one.</summary>
    private readonly int[] _columns;
    private long _heaviest;

    public NodeTable(RunContext run, InputFile file, IReadOnlyList<string>? names, bool hasKinds)
    {
        (_run, _file, _hasKinds) = (run, file, hasKinds);
        file.Unpack();
        _typed = ITypedTable.TryOpen(run, file);
        if (_typed == null)
            file.DecodeText();
        _rows = _typed != null
            ? new TypedRows(run, file, _typed)
            : new TextRows(run, file, mustHaveHeading: names?.All(CellKinds.IsWhole) == false);

        int kind = hasKinds ? Array.IndexOf(_rows.Titles, IFieldRows.KindTitle) : -1;
        if (hasKinds && kind < 0)
            throw file.Error($"the vertices have kinds, so it needs a column with the title '{IFieldRows.KindTitle}'");
        int[] chosen = names != null ? _rows.Find(Flag, names) : UsualColumns(kind);
        WeightCount = chosen.Length - 1;
        if (WeightCount > Graph.MostConstraints)
            throw file.Error($"it has {WeightCount} weights; choose up to {Graph.MostConstraints} with {Flag}");
        _columns = hasKinds ? [.. chosen, kind] : chosen;
    }

    public int WeightCount { get; }

    public void AddTo(EdgeSpool spool, NameTable names, bool hasNames)
    {
        using var batches = _run.PerWorker(() => new EdgeBatch(_run, _file, spool, names, hasNames)
        {
            IsOwn = _typed != null,
        });
        using var weights = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        void Add(int worker, ReadOnlySpan<Field> fields, long line)
        {
            if (fields[0].Bytes.IsEmpty)
                throw _file.ErrorAtLine(line, "the id is missing");
            var id = fields[0];
            if (_hasKinds)
                batches[worker].Add(fields[^1].Bytes, id, fields[^1].Bytes, id, weight: 1, line, FirstOrder + line);
            else
                batches[worker].Add(id, id, weight: 1, line, FirstOrder + line);
            for (int column = 1; column <= WeightCount; column++)
                weights[worker].Add(WeightOf(fields[column].Trimmed, column, line));
        }
        void EndBatch(int worker)
        {
            batches[worker].FlushAsVertices(worker, weights[worker].AsSpan());
            weights[worker].Clear();
        }
        _file.Verified(() =>
        {
            _rows.ForEach(_columns, Add, EndBatch);
            return true;
        });
    }

    /// <summary>Once the ids are numbered. None if the table has no weights.</summary>
    public VertexWeights[] Weigh(EdgeSpool spool, IdNumbering numbering)
    {
        var ids = numbering.Ids;
        VertexWeights[] columns =
            [.. Enumerable.Range(0, WeightCount).Select(_ => VertexWeights.From(_run, ids.Count, _heaviest, _ => 0))];
        using var listed = new RankedSet(_run.Memory, ids.Count);
        spool.ForVertices((vertices, weights) =>
        {
            numbering.Translate(vertices);
            for (int row = 0; row < vertices.Length; row++)
            {
                uint vertex = (uint)vertices[row].Source;
                if (!listed.TryAdd(vertex))
                    throw _file.Error($"vertex {VertexIds.Describe(vertex, ids)} is listed twice");
                for (int column = 0; column < columns.Length; column++)
                    columns[column].Set(vertex, weights[row * columns.Length + column]);
            }
        });
        CheckThatAllAreListed(listed, ids);
        return columns.Any(column => column.Sum(_run.Team, ids.Count) >= GraphTotals.MostWeight)
            ? throw _file.Error("the weights are too large: each column must sum to less than 2^60")
            : columns;
    }

    public void Dispose() => _typed?.Dispose();

    /// <summary>A column without a title is an index, as pandas writes it.</summary>
    private int[] UsualColumns(int kind)
    {
        int id = _rows.IdColumn;
        bool IsWeight(int column) =>
            column != id && column != kind && _rows.HoldsValues(column)
                && _rows.Titles.ElementAtOrDefault(column) != "";
        int[] weights = [.. Enumerable.Range(0, _rows.Width).Where(IsWeight)];
        string balanced = weights.Length == 0 ? "no column" : string.Join(" and ", weights.Select(NameOf));
        _run.Note($"{_file.Name}: the ids are in {NameOf(id)}, and weights in {balanced}; {Flag} chooses others");
        return [id, .. weights];
    }

    private string NameOf(int column) =>
        column < _rows.Titles.Length ? $"column '{Field.Show(_rows.Titles[column])}'" : $"column {column + 1}";

    private long WeightOf(Field field, int column, long line)
    {
        if (WeightsReader.TryParse(field) is not { } weight || weight < 0 || weight >= GraphTotals.MostWeight)
        {
            string found = field.Bytes.IsEmpty ? "missing" : $"'{field}'";
            throw _file.ErrorAtLine(line, $"the weight in {NameOf(_columns[column])} is {found}, but it must be a "
                + $"whole number of 0 or more; correct it, or leave that column out with {Flag}");
        }
        if (weight > Volatile.Read(ref _heaviest))
            Atomic.Max(ref _heaviest, (long)weight);
        return (long)weight;
    }

    /// <summary>Ids that the two tables spell differently would double the vertices.</summary>
    private void CheckThatAllAreListed(RankedSet listed, VertexIds ids)
    {
        long missing = ids.Count - listed.Rank(_run.Team);
        if (missing == 0)
            return;
        uint first = 0;
        while (listed.Contains(first))
            first++;
        string finding =
            $"it lacks {missing} of the vertices that the edges name, such as {VertexIds.Describe(first, ids)}";
        if (WeightCount > 0)
            throw _file.Error($"{finding}, which so has no weight; add their rows, or drop their edges");
        _run.Warn($"{_file.Name}: {finding}", "they stay vertices, so see that both tables spell their ids alike");
    }
}
