using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Nodes that one worker reads. Version 4.1 has their coordinates apart from their tags.</summary>
/// <param name="Parameters">The further coordinates of each. In 2.2 any number but 0 says that each node tells.</param>
internal record struct GmshNodePiece(long Start, long CoordinatesStart, long First, int Count, int Parameters);

/// <summary>Elements of one dimension that one worker reads.</summary>
/// <param name="First">The number of all elements before them.</param>
/// <param name="Items">The sum of their nodes.</param>
internal record struct GmshElementPiece(
    long Start, GmshElementGroup Group, int Dimension, long First, int Count, long Items);

/// <summary>
/// Walks over the sections of a Gmsh file, and cuts the nodes and elements into pieces for workers. It looks only at
/// headings and at where records end. Nothing is sized by a count that the file has not yet borne out.
/// </summary>
internal sealed class GmshLayout(RunContext run, GmshHeader header, GmshCursor cursor) : IDisposable
{
    private const int PointBytes = ElementShapes.MostDimensions * sizeof(double);
    private const int MostSections = 64;

    /// <summary>A record has some tens of bytes, so a piece takes several reads.</summary>
    private readonly int _pieceRecords = run.Thresholds.ReadBytes / 8;

    public NativeList<GmshNodePiece> NodePieces { get; } = new(run.Memory);

    public NativeList<GmshElementPiece> ElementPieces { get; } = new(run.Memory);

    public long NodeCount { get; private set; }

    /// <summary>The elements of each dimension.</summary>
    public MeshSize[] Sizes { get; } = new MeshSize[ElementShapes.MostDimensions + 1];

    public long ElementCount => Sizes.Sum(size => size.Elements);

    /// <summary>Where the content of each other section starts, by its name.</summary>
    public Dictionary<string, long> OtherStarts { get; } = [];

    private ref GmshElementPiece LastElementPiece => ref ElementPieces[ElementPieces.Count - 1];

    /// <summary>Reads what follows the coordinates of a parametric node in 2.2, up to its parameters.</summary>
    public static int ReadLegacyParameterCount(GmshCursor cursor)
    {
        long dimension = cursor.Integer();
        // The entity that the node lies on.
        cursor.Integer();
        return dimension is 1 or 2 ? (int)dimension : 0;
    }

    public void Scan()
    {
        cursor.Position = header.Start;
        while (cursor.NextLine() is { } line)
        {
            if (line is not ['$', _, ..] || line.StartsWith("$End", StringComparison.Ordinal))
                throw cursor.Error($"found '{Field.Show(line)}' where a section should start");
            ScanSection(name: line[1..]);
        }
    }

    public void Dispose()
    {
        NodePieces.Dispose();
        ElementPieces.Dispose();
    }

    private void ScanSection(string name)
    {
        switch (name, header.IsLegacy)
        {
            case ("Nodes" or "ParametricNodes", true):
                ScanLegacyNodes(isParametric: name != "Nodes");
                break;
            case ("Elements", true):
                ScanLegacyElements();
                break;
            case ("Nodes", false):
                ScanBlocks("node", ScanNodeBlock);
                break;
            case ("Elements", false):
                ScanBlocks("element", ScanElementBlock);
                break;
            default:
                if (OtherStarts.Count < MostSections || name is "Periodic" or "PartitionedEntities")
                    OtherStarts[name] = cursor.Position;
                cursor.SkipSection(name);
                return;
        }
        string line = cursor.NextLine() ?? throw cursor.Error($"$End{name} is missing; the file may be cut short");
        if (line != $"$End{name}")
            throw cursor.Error($"$End{name} should stand here, after all that the section declares");
    }

    private void ScanLegacyNodes(bool isParametric)
    {
        const int NodeBytes = sizeof(int) + PointBytes;
        foreach (int count in PiecesOf(cursor.CountLine()))
        {
            AddNodePiece(count, parameters: isParametric ? 1 : 0);
            if (!isParametric || !header.IsBinary)
            {
                cursor.SkipRecords(count, NodeBytes);
                continue;
            }
            for (int node = 0; node < count; node++)
            {
                cursor.SkipRecords(1, NodeBytes);
                cursor.SkipRest(sizeof(double) * ReadLegacyParameterCount(cursor));
            }
        }
    }

    private void ScanLegacyElements()
    {
        var group = default(GmshElementGroup);
        int dimension = -1;
        for (long left = cursor.CountLine(); left > 0; left--)
        {
            var (start, groupBefore) = (cursor.Position, group);
            group.BeginElement(cursor, header);
            cursor.SkipRest(sizeof(int) * (group.Labels + group.Type.Nodes));
            if (group.Type.Shape.Dimension() != dimension || LastElementPiece.Count == _pieceRecords)
            {
                dimension = group.Type.Shape.Dimension();
                BeginElementPiece(start, groupBefore, dimension);
            }
            AddElements(1, group.Type);
        }
        if (group.Left > 0)
            throw cursor.Error("this group has more elements than the section declares");
    }

    /// <param name="scanBlock">Returns how many the block has.</param>
    private void ScanBlocks(string noun, Func<long> scanBlock)
    {
        cursor.BeginRecord();
        long blocks = cursor.Size();
        long declared = cursor.Size();
        // The smallest and the largest tag, which not all writers get right.
        cursor.SkipRest(2 * header.SizeBytes);
        long found = 0;
        for (long block = 0; block < blocks; block++)
            found += scanBlock();
        if (found != declared)
            throw cursor.Error($"the section declares {Words.Count(declared, noun)}, but ends here with {found}");
    }

    private long ScanNodeBlock()
    {
        long dimension = BeginBlock().Dimension;
        long isParametric = cursor.Integer();
        long nodes = cursor.Size();
        cursor.EndRecord();
        if (isParametric is not (0 or 1) || dimension is < 0 or > ElementShapes.MostDimensions)
            throw cursor.Error("a block of nodes starts with a dimension up to 3, an entity, 0 or 1, and a count");

        int parameters = (int)(isParametric * dimension);
        long firstPiece = NodePieces.Count;
        foreach (int count in PiecesOf(nodes))
        {
            AddNodePiece(count, parameters);
            cursor.SkipRecords(count, header.SizeBytes);
        }
        for (long piece = firstPiece; piece < NodePieces.Count; piece++)
        {
            NodePieces[piece].CoordinatesStart = cursor.Position;
            cursor.SkipRecords(NodePieces[piece].Count, PointBytes + sizeof(double) * parameters);
        }
        return nodes;
    }

    private long ScanElementBlock()
    {
        int entity = BeginBlock().Entity;
        var type = GmshElementGroup.ReadType(cursor);
        long elements = cursor.Size();
        cursor.EndRecord();
        foreach (int count in PiecesOf(elements))
        {
            var group = new GmshElementGroup(type, Labels: 0, count) { Entity = entity };
            BeginElementPiece(cursor.Position, group, type.Shape.Dimension());
            AddElements(count, type);
            cursor.SkipRecords(count, header.SizeBytes * (1L + type.Nodes));
        }
        return elements;
    }

    private (long Dimension, int Entity) BeginBlock()
    {
        cursor.BeginRecord();
        return (cursor.Integer(), (int)cursor.Integer());
    }

    private IEnumerable<int> PiecesOf(long records)
    {
        for (long left = records; left > 0; left -= _pieceRecords)
            yield return (int)Math.Min(left, _pieceRecords);
    }

    private void AddNodePiece(int count, int parameters)
    {
        NodePieces.Add(new GmshNodePiece(cursor.Position, CoordinatesStart: 0, NodeCount, count, parameters));
        NodeCount += count;
    }

    private void BeginElementPiece(long start, GmshElementGroup group, int dimension) =>
        ElementPieces.Add(new GmshElementPiece(start, group, dimension, ElementCount, Count: 0, Items: 0));

    /// <summary>To the last piece.</summary>
    private void AddElements(int count, GmshType type)
    {
        ref var piece = ref LastElementPiece;
        ref var size = ref Sizes[piece.Dimension];
        piece.Count += count;
        piece.Items += (long)count * type.Nodes;
        size = size with { Elements = size.Elements + count, Items = size.Items + (long)count * type.Nodes };
    }
}
