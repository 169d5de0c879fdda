using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads a METIS mesh in two parallel passes. The first checks and counts, so that the second knows where each block of
/// lines belongs, and so that a mesh that does not fit is refused before any of it is stored.
/// </summary>
internal sealed class MetisMeshReader(RunContext run, InputFile file, MetisMeshHeader header) : IDisposable
{
    /// <summary>An unused number is a node too, and takes memory. Any mesh may go up to this one.</summary>
    private const long AlwaysAllowedNodes = 1 << 27;

    private readonly PerWorker<NativeList<long>> _numbers = run.PerWorker(() => new NativeList<long>(run.Memory));

    /// <summary>By the first line of each block: what it holds, and later what comes before it.</summary>
    private readonly SortedList<long, MeshSize> _blocks = [];
    private readonly Gate _gate = new();

    public static LoadedGraph Read(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        var loader = new MeshLoader(run, file, options);
        var header = MetisMeshHeader.Read(file, head);
        if (MetisMeshHeader.OldKindOf(header.WeightCount, head.Rows.Skip(1)) is { } kind)
            SettleOldHeader(file, header, kind, loader, isNamed: options.Format != null);
        if (loader.IsNodal && header.WeightCount > 0)
            loader.Note("the weights belong to the elements, so the nodal graph does without them");

        file.MakeSeekable();
        using var reader = new MetisMeshReader(run, file, header);
        var size = reader.Measure();
        int columns = loader.IsNodal ? 0 : header.WeightCount;
        loader.RequireRoom(size, columns, readerBytes: 0);

        var elements = IndexLists.Allocate(run, size.Elements, size.Items, (uint)size.Nodes);
        var weights = new VertexWeights[columns];
        foreach (ref var column in weights.AsSpan())
        {
            column = new VertexWeights(run.Memory, elements.Count, long.MaxValue);
            column.MarkUsed(elements.Count);
        }
        reader.ForEachBlock((worker, block) => reader.Store(worker, block, elements, weights));
        reader.RefuseCutLastLine(elements);
        reader.RefuseRowNumbers(elements);
        if (weights.Any(column => column.Sum(run.Team, elements.Count) >= GraphTotals.MostWeight))
            throw file.Error(AdjacencyLoader.WeightsTooLarge);
        return loader.Finish(new Mesh(elements), weights, GraphFormat.Mesh);
    }

    public void Dispose() => _numbers.Dispose();

    /// <summary>Of the two readings, METIS 5 itself knows only the one with a single weight.</summary>
    private static void SettleOldHeader(
        InputFile file, MetisMeshHeader header, string kind, MeshLoader loader, bool isNamed)
    {
        int number = header.WeightCount;
        string doubt = $"the {number} in the header means {kind} to METIS 4, but {Words.Count(number, "weight")} on "
            + $"each line to METIS 5; if these are {kind}, delete the {number}";
        if (number == 1 && isNamed)
        {
            loader.Note($"read with weights: {doubt}");
            return;
        }
        string forWeights = number == 1 ? "say -f mesh" : "move the weights to a file for --vertex-weights as well";
        throw file.ErrorAtLine(header.Line, $"{doubt}, and otherwise {forWeights}");
    }

    private void ForEachBlock(Action<int, LineBlock> parse)
    {
        using var blocks = new LineBlocks(run, file, header.BodyStart, header.Line + 1);
        blocks.ForEach(parse);
    }

    private MeshSize Measure()
    {
        ForEachBlock(Count);
        var total = default(MeshSize);
        for (int index = 0; index < _blocks.Count; index++)
        {
            var (elements, items, nodes) = _blocks.GetValueAtIndex(index);
            _blocks.SetValueAtIndex(index, total);
            total = new MeshSize(total.Elements + elements, total.Items + items, Math.Max(total.Nodes, nodes));
        }

        if (total.Elements != header.Elements)
        {
            string advice = total.Elements < header.Elements ? "the file may be cut short" : "correct the header";
            throw file.ErrorAtLine(header.Line, $"the header declares {Words.Count(header.Elements, "element")}, "
                + $"but the file has {total.Elements}; {advice}");
        }
        long mostNodes = Math.Max(AlwaysAllowedNodes, total.Items);
        if (total.Nodes > mostNodes)
        {
            throw file.Error($"an element has node {total.Nodes}, and the limit for this mesh is {mostNodes}; "
                + "number the nodes from 1 without gaps");
        }
        return total;
    }

    /// <summary>Elements may differ in size, so only the missing line end gives such a cut away.</summary>
    private void RefuseCutLastLine(IndexLists elements)
    {
        Span<byte> lastByte = stackalloc byte[1];
        file.ReadExactly(file.Length - 1, lastByte);
        if (lastByte[0] is (byte)'\n' or (byte)'\r' || elements.Count == 1)
            return;
        uint lastLength = elements.LengthOf(elements.Count - 1);
        if (elements.CountWhere(run.Team, element => elements.LengthOf(element) <= lastLength) == 1)
        {
            throw file.Error("the last element has fewer nodes than any other, and no line end follows; "
                + "the file may be cut short, and if it is whole, add the line end");
        }
    }

    /// <summary>In a strip each element's first node has its number too, but fits the other nodes.</summary>
    private void RefuseRowNumbers(IndexLists elements)
    {
        const int TellingElements = 4, NumberedTriangle = 4;
        bool MayBeNumbered(uint element) =>
            elements[element] is { Length: >= NumberedTriangle } row && row[0] == element;
        if (elements.Count < TellingElements || !MayBeNumbered(elements.Count - 1)
            || elements.CountWhere(run.Team, MayBeNumbered) < elements.Count)
        {
            return;
        }

        using var elementsAt = Transposition.Of(run, elements);
        var search = new ElementSearch(elements, elementsAt);
        bool LiesOnSharedSide(uint element) =>
            search.Any(elements[element].Span, 2, other => other != element && elements[other].Span.Contains(element));
        bool ComesAgain(uint element) => elements[element].Span[1..].Contains(element);
        bool fitsOthers = 2 * elements.CountWhere(run.Team, LiesOnSharedSide) >= elements.Count;
        if (!fitsOthers || elements.CountWhere(run.Team, ComesAgain) > 0)
        {
            throw file.ErrorAtLine(header.Line + 1, "each row starts with its own number, which seems to be no node; "
                + "remove those with: awk 'NR > 1 {$1 = \"\"} {print}' FILE > converted.mesh");
        }
    }

    private unsafe void Count(int worker, LineBlock block)
    {
        var numbers = _numbers[worker];
        long elements = 0, items = 0, largest = 0;
        long line = block.FirstLine;
        for (byte* text = block.Start; text < block.End; line++)
        {
            if (!TryReadElement(ref text, line, numbers, out var nodes))
                continue;
            elements++;
            items += nodes.Length;
            for (long i = 0; i < nodes.Length; i++)
            {
                if (nodes[i] == 0)
                    throw file.ErrorAtLine(line, "there is no node 0; if the file counts from 0, add 1 to every node");
                largest = Branchless.Max(largest, nodes[i]);
            }
        }
        using (_gate.Enter())
            _blocks[block.FirstLine] = new MeshSize(elements, items, largest);
    }

    private unsafe void Store(int worker, LineBlock block, IndexLists elements, VertexWeights[] weights)
    {
        var numbers = _numbers[worker];
        var (element, item, _) = _blocks.TryGetValue(block.FirstLine, out var before) ? before : throw Changed();
        var items = elements.Items;
        uint nodeCount = elements.Bound;
        long line = block.FirstLine;
        for (byte* text = block.Start; text < block.End; line++)
        {
            if (!TryReadElement(ref text, line, numbers, out var nodes))
                continue;
            if (element == elements.Count || item + nodes.Length > items.Length)
                throw Changed();
            for (int column = 0; column < weights.Length; column++)
                weights[column].Set((uint)element, numbers[column]);
            elements.SetStart(element++, item);
            for (long i = 0; i < nodes.Length; i++)
                items[item++] = (ulong)(nodes[i] - 1) < nodeCount ? (uint)(nodes[i] - 1) : throw Changed();
        }
    }

    /// <summary>Moves past the line. False for a comment or a blank line.</summary>
    private unsafe bool TryReadElement(ref byte* text, long line, NativeList<long> numbers, out Buffer<long> nodes)
    {
        nodes = default;
        if (*Fields.SkipIndent(text) is LineBlocks.Comment or (byte)'#')
        {
            text = Fields.EndOfLine(text) + 1;
            return false;
        }
        if (!NumberLine.TryParse(ref text, numbers))
            throw file.ErrorAtLine(line, NumberLine.Explain(text));
        if (numbers.Count == 0)
            return false;
        long count = numbers.Count - header.WeightCount;
        if (count is < 1 or > Mesh.MostElementNodes)
            throw WrongNodeCount(line, count);
        nodes = numbers.All.From(header.WeightCount);
        return true;
    }

    private InvalidInputException WrongNodeCount(long line, long count) => file.ErrorAtLine(line, count < 1
        ? $"the element has no node after the {Words.Count(header.WeightCount, "weight")} that the header announces"
        : $"the element has {count} nodes, and the limit is {Mesh.MostElementNodes}");

    private IOException Changed() => new($"{file.Name}: the file changed while it was read");
}
