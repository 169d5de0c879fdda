using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads a Gmsh mesh, in the pieces that <see cref="GmshLayout"/> finds. Its elements are those of the highest
/// dimension. They and the nodes keep the order of the file, whatever their tags.
/// </summary>
internal sealed class GmshReader : IDisposable
{
    private const int Axes = ElementShapes.MostDimensions;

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

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        var loader = new MeshLoader(run, file, options);
        Mesh mesh;
        using (var reader = new GmshReader(run, file, loader))
            mesh = reader.ReadMesh(keepsCoordinates: options.KeepsMesh);
        return loader.Finish(mesh, weights: [], GraphFormat.Gmsh);
    }

    public void Dispose()
    {
        _layout.Dispose();
        _cursors.Dispose();
    }

    private Mesh ReadMesh(bool keepsCoordinates)
    {
        _layout.Scan();
        int dimension = Array.FindLastIndex(_layout.Sizes, size => size.Elements > 0);
        if (dimension < 1)
        {
            throw _file.Error("the file has no lines, surfaces or volumes among its elements; "
                + "have Gmsh mesh the geometry first, with -2 or -3");
        }
        var size = _layout.Sizes[dimension] with { Nodes = _layout.NodeCount };
        long nodeBytes = NodeTags.MostBytesPerNode + (keepsCoordinates ? Axes * sizeof(double) : 0);
        long mergeBytes = _header.IsLegacy ? RepeatedElements.BytesFor(size.Elements) : 0;
        _loader.RequireRoom(size, weightColumns: 0, size.Nodes * nodeBytes + 2 * size.Elements + mergeBytes);

        var mesh = new Mesh(IndexLists.Allocate(_run, size.Elements, size.Items, (uint)size.Nodes))
        {
            Shapes = _run.NewShared<ElementShape>(size.Elements),
            Coordinates = keepsCoordinates ? _run.NewShared<double>(Axes * size.Nodes) : null,
        };
        using (var tags = ReadNodes(mesh.Coordinates))
        {
            ForEach(_layout.ElementPieces, (cursor, piece) =>
                ReadElements(cursor, piece, tags, piece.Dimension == dimension ? mesh : null));
            if (_loader.IsNodal && !tags.CountFromOne)
                _loader.Note("the nodes' tags do not count up from 1; the vertices are the nodes in the file's order");
        }
        if (_header.IsLegacy)
            mesh = RepeatedElements.Merge(_run, mesh);
        NoteWhatIsLeftOut(dimension, mesh.ElementCount);
        return mesh;
    }

    /// <summary>A file may have very many small pieces, and those go to a worker in stretches.</summary>
    private void ForEach<TPiece>(NativeList<TPiece> pieces, Action<GmshCursor, TPiece> read) where TPiece : unmanaged
    {
        const int MostPiecesAtOnce = 1024;
        long grain = WorkerTeam.GrainFor(pieces.Count, _run.Team.Size, least: 1, MostPiecesAtOnce);
        _run.Team.For(pieces.Count, grain, (worker, begin, end) =>
        {
            for (long piece = begin; piece < end; piece++)
                read(_cursors[worker], pieces[piece]);
        });
    }

    private NodeTags ReadNodes(NativeArray<double>? coordinates)
    {
        using var tags = _run.NewShared<long>(_layout.NodeCount);
        ForEach(_layout.NodePieces, (cursor, piece) =>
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
        return new NodeTags(_run, _file, tags);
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

    /// <summary>Without a mesh, it only checks them.</summary>
    private void ReadElements(GmshCursor cursor, GmshElementPiece piece, NodeTags tags, Mesh? mesh)
    {
        cursor.Position = piece.Start;
        var group = piece.Group;
        long item = piece.Before.Items;
        for (long element = piece.Before.Elements; element < piece.Before.Elements + piece.Count; element++)
        {
            group.BeginElement(cursor, _header);
            for (long label = 0; label < group.Labels; label++)
                cursor.Integer();
            if (item + group.Type.Nodes > _layout.Sizes[piece.Dimension].Items)
                throw new IOException($"{_file.Name}: the file changed while it was read");
            mesh?.Shapes![element] = group.Type.Shape;
            mesh?.Elements.SetStart(element, item);
            for (long end = item + group.Type.Nodes; item < end; item++)
            {
                long tag = cursor.Size();
                uint node = tags.NodeOf(tag);
                if (node == Graph.None)
                    throw cursor.Error($"the element has node {tag}, but no node has that tag");
                mesh?.Elements.Items[item] = node;
            }
            cursor.EndRecord();
        }
    }

    private void NoteWhatIsLeftOut(int dimension, long kept)
    {
        long repeats = _layout.Sizes[dimension].Elements - kept;
        long lower = _layout.Sizes[..dimension].Sum(size => size.Elements);
        if (repeats > 0)
            _loader.Note($"merged {Words.Count(repeats, "repeat")} of an element, as Gmsh 2.2 has for physical groups");
        if (lower > 0)
        {
            _loader.Note($"left out {Words.Count(lower, "element")} of lower dimension, such as the boundary; "
                + $"the mesh is the {kept} of dimension {dimension}, in the file's order");
        }
        if (_layout.IsPartitioned)
            _loader.Note("the file's own partition is ignored, and any ghost elements in it count like the others");
    }
}
