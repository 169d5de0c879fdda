using System.Runtime.CompilerServices;
using System.Text;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads a Gmsh mesh, in the pieces that <see cref="GmshLayout"/> finds. Its elements are those of the highest
/// dimension, and on request the others that bound nothing. They and the nodes keep the order of the file.
/// </summary>
internal sealed class GmshReader : IDisposable
{
    private const int Axes = ElementShapes.MostDimensions;

    /// <summary>A mesh that is written again has what these hold, or needs it no more.</summary>
    private static readonly string[] KeptSections =
        ["MeshFormat", "Comments", "PhysicalNames", "Entities", "PartitionedEntities", "GhostElements", "Periodic"];

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly GmshHeader _header;
    private readonly MeshLoader _loader;
    private readonly PerWorker<GmshCursor> _cursors;
    private readonly GmshLayout _layout;

    private GmshReader(RunContext run, InputFile file, MeshLoader loader)
    {
        (_run, _file, _loader) = (run, file, loader);
        _header = GmshHeader.Read(file);
        file.MakeSeekable();
        _cursors = run.PerWorker(() => new GmshCursor(run, file, _header));
        _layout = new GmshLayout(run, _header, _cursors[0]);
    }

    public static bool IsAt(InputFile file) => GmshHeader.IsAt(file);

    /// <summary>Refuses, before it is read, an input that cannot be written as a mesh.</summary>
    public static void RequireForWriting(InputFile file, GraphFormat? format)
    {
        file.Unpack();
        if (format == GraphFormat.Gmsh || (format == null && IsAt(file)))
            return;
        throw file.Error("a .vtu or .msh file shows a mesh at its coordinates, and only a Gmsh mesh has those; "
            + "give -o another suffix to get one block on each line");
    }

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        var loader = new MeshLoader(run, file, options);
        using var copies = new NativeList<NodeCopy>(run.Memory);
        Mesh mesh;
        using (var reader = new GmshReader(run, file, loader))
            mesh = reader.ReadMesh(options, copies);
        return loader.Finish(mesh, weights: [], GraphFormat.Gmsh, copies.All);
    }

    public void Dispose()
    {
        _layout.Dispose();
        _cursors.Dispose();
    }

    private Mesh ReadMesh(ReadOptions options, NativeList<NodeCopy> copies)
    {
        _layout.Scan();
        int dimension = Array.FindLastIndex(_layout.Sizes, size => size.Elements > 0);
        if (dimension < 1)
        {
            throw _file.Error("the file has no lines, surfaces or volumes among its elements; "
                + "have Gmsh mesh the geometry first, with -2 or -3");
        }
        var size = new MeshSize(_layout.ElementCount, _layout.Sizes.Sum(each => each.Items), _layout.NodeCount);
        long nodeBytes = NodeTags.MostBytesPerNode + (options.KeepsMesh ? Axes * sizeof(double) : 0);
        long mergeBytes = _header.IsLegacy ? RepeatedElements.BytesFor(size.Elements) : 0;
        long labelBytes = options.KeepsLabels ? BytesOfLabels(size) : 0;
        long readerBytes = size.Nodes * nodeBytes + 2 * size.Elements + mergeBytes + labelBytes;
        _loader.RequireRoom(size, weightColumns: 0, readerBytes);

        var coordinates = options.KeepsMesh ? _run.NewShared<double>(Axes * size.Nodes) : null;
        var nodeTags = ReadNodes(coordinates);
        using var tags = new NodeTags(_run, _file, nodeTags);
        if (!options.KeepsLabels)
            nodeTags.Dispose();
        if (_loader.IsNodal && !tags.CountFromOne)
            _loader.Note("the nodes' tags do not count up from 1; the vertices are the nodes in the file's order");
        var periods = options.KeepsLabels ? new NativeList<byte>(_run.Memory) : null;
        if (_layout.OtherStarts.TryGetValue("Periodic", out long start))
            new GmshPeriodic(_run, _file, _header, tags) { Echo = periods }.Read(start, copies);
        if (_layout.OtherStarts.ContainsKey("PartitionedEntities"))
            _loader.Note("the file's own partition is ignored, and any ghost elements in it count like the others");

        using var omissions = new GmshOmissions(_run, _layout, _loader);
        int least = options.AllElements ? 1 : dimension;
        var mesh = ReadElements(tags, least, dimension, out var repeats) with { Coordinates = coordinates };
        using (var lower = ReadElements(tags, 0, least - 1, out var lowerRepeats))
        using (lowerRepeats)
        using (repeats)
            mesh = omissions.Settle(mesh, least, repeats, lower);
        return periods == null ? mesh : mesh with { Labels = ReadLabels(tags, nodeTags, omissions, periods) };
    }

    /// <summary>The labels, the nodes' tags, and the second copy of the elements that is read with them.</summary>
    private static long BytesOfLabels(MeshSize size) =>
        size.Elements * (Unsafe.SizeOf<ElementLabel>() + sizeof(uint) + sizeof(ElementShape))
        + size.Items * sizeof(uint)
        + size.Nodes * sizeof(long);

    /// <summary>Reads all elements once more, since few runs need this.</summary>
    private MeshLabels ReadLabels(
        NodeTags tags, NativeArray<long> nodeTags, GmshOmissions omissions, NativeList<byte> periods)
    {
        var labels = _run.NewShared<ElementLabel>(_layout.ElementCount);
        var all = ReadElements(tags, 0, Axes, out var repeats, labels);
        repeats.Dispose();
        var omitted = new RankedSet(_run.Memory, all.ElementCount);
        using var kept = new RankedSet(_run.Memory, all.ElementCount);
        _run.Team.ForEach(all.ElementCount, place => (omissions.Has(place) ? omitted : kept).Add(place));
        omitted.Rank(_run.Team);
        return new MeshLabels(labels, omitted, all.Without(_run, kept), nodeTags)
        {
            Entities = _header.IsLegacy ? [] : GmshEntities.Read(_run, _cursors[0], _layout),
            Names = CopyOfText("PhysicalNames"),
            Periods = periods,
            OtherSections = [.. _layout.OtherStarts.Keys.Except(KeptSections).Select(name => Field.Show(name))],
        };
    }

    private NativeList<byte> CopyOfText(string section)
    {
        var text = new NativeList<byte>(_run.Memory);
        if (!_layout.OtherStarts.TryGetValue(section, out long start))
            return text;
        _cursors[0].Position = start;
        string? After(string line) => line == $"$End{section}" ? null : _cursors[0].NextLine();
        for (string? line = $"${section}"; line != null; line = After(line))
            text.AddRange(Encoding.Latin1.GetBytes($"{line}\n"));
        return text;
    }

    /// <summary>A file may have very many small pieces, and those go to a worker in stretches.</summary>
    private void ForEach<TPiece>(NativeList<TPiece> pieces, Action<GmshCursor, TPiece, long> read)
        where TPiece : unmanaged
    {
        const int MostPiecesAtOnce = 1024;
        long grain = WorkerTeam.GrainFor(pieces.Count, _run.Team.Size, least: 1, MostPiecesAtOnce);
        _run.Team.For(pieces.Count, grain, (worker, begin, end) =>
        {
            for (long piece = begin; piece < end; piece++)
                read(_cursors[worker], pieces[piece], piece);
        });
    }

    /// <summary>Returns their tags.</summary>
    private NativeArray<long> ReadNodes(NativeArray<double>? coordinates)
    {
        var tags = _run.NewShared<long>(_layout.NodeCount);
        ForEach(_layout.NodePieces, (cursor, piece, _) =>
        {
            cursor.Position = piece.Start;
            for (long node = piece.First; node < piece.First + piece.Count; node++)
            {
                cursor.BeginRecord();
                tags[node] = cursor.Size();
                if (_header.IsLegacy)
                    ReadPoint(cursor, piece, node, coordinates);
                cursor.EndRecord();
            }
            if (_header.IsLegacy)
                return;
            cursor.Position = piece.CoordinatesStart;
            for (long node = piece.First; node < piece.First + piece.Count; node++)
            {
                cursor.BeginRecord();
                ReadPoint(cursor, piece, node, coordinates);
                cursor.EndRecord();
            }
        });
        return tags;
    }

    /// <summary>Even where they are not kept, coordinates are read, since damage there may hide more.</summary>
    private void ReadPoint(GmshCursor cursor, GmshNodePiece piece, long node, NativeArray<double>? coordinates)
    {
        for (int axis = 0; axis < Axes; axis++)
        {
            double value = cursor.Real();
            coordinates?[Axes * node + axis] = value;
        }
        bool tellsItself = _header.IsLegacy && piece.Parameters > 0;
        for (int left = tellsItself ? GmshLayout.ReadLegacyParameterCount(cursor) : piece.Parameters; left > 0; left--)
            cursor.Real();
    }

    /// <summary>Those of the dimensions from <paramref name="least"/> to <paramref name="most"/>.</summary>
    /// <param name="inFull">Gets the labels of each. Repeats are then not looked for.</param>
    private Mesh ReadElements(
        NodeTags tags, int least, int most, out RankedSet repeats, NativeArray<ElementLabel>? inFull = null)
    {
        var pieces = _layout.ElementPieces;
        bool IsWanted(GmshElementPiece piece) => piece.Dimension >= least && piece.Dimension <= most;
        using var before = _run.Memory.Allocate<MeshSize>(pieces.Count + 1);
        for (long index = 0; index < pieces.Count; index++)
        {
            var (piece, (elements, items, _)) = (IsWanted(pieces[index]) ? pieces[index] : default, before[index]);
            before[index + 1] = new MeshSize(elements + piece.Count, items + piece.Items, Nodes: 0);
        }

        var size = before[pieces.Count];
        var mesh = new Mesh(IndexLists.Allocate(_run, size.Elements, size.Items, (uint)_layout.NodeCount))
        {
            Shapes = _run.NewShared<ElementShape>(size.Elements),
            Dimension = most,
        };
        using var labels = _header.IsLegacy && inFull == null ? _run.NewShared<GmshLabels>(size.Elements) : null;
        ForEach(pieces, (cursor, piece, index) =>
        {
            if (IsWanted(piece))
                ReadPiece(cursor, piece, before[index], tags, mesh, labels, inFull);
        });
        repeats =
            labels == null ? new RankedSet(_run.Memory, size.Elements) : RepeatedElements.Find(_run, mesh, labels);
        return mesh;
    }

    private void ReadPiece(
        GmshCursor cursor, GmshElementPiece piece, MeshSize before, NodeTags tags, Mesh mesh,
        NativeArray<GmshLabels>? labels, NativeArray<ElementLabel>? inFull)
    {
        cursor.Position = piece.Start;
        var group = piece.Group;
        long item = before.Items;
        for (long element = before.Elements; element < before.Elements + piece.Count; element++)
        {
            long ownTag = group.BeginElement(cursor, _header);
            int physical = group.Labels > 0 ? (int)cursor.Integer() : 0;
            int entity = group.Labels > 1 ? (int)cursor.Integer() : group.Entity;
            labels?[element] = new GmshLabels(physical, entity);
            inFull?[element] = new ElementLabel(ownTag, entity, physical, group.Type.Number, (byte)piece.Dimension);
            for (long partition = 2; partition < group.Labels; partition++)
                cursor.Integer();
            if (item + group.Type.Nodes > before.Items + piece.Items)
                throw new IOException($"{_file.Name}: the file changed while it was read");
            mesh.Shapes![element] = group.Type.Shape;
            mesh.Elements.SetStart(element, item);
            for (long end = item + group.Type.Nodes; item < end; item++)
            {
                long tag = cursor.Size();
                uint node = tags.NodeOf(tag);
                if (node == Graph.None)
                    throw cursor.Error($"the element has node {tag}, but no node has that tag");
                mesh.Elements.Items[item] = node;
            }
            cursor.EndRecord();
        }
    }
}
