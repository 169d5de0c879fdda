using System.Globalization;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads the cells of an OpenFOAM mesh as a graph, with an edge for each inner face and each pair of cyclic faces. The
/// lists owner and neighbour give the two cells of each face, and are streamed side by side.
/// </summary>
internal sealed class FoamReader(RunContext run, string folder)
{
    private const string CellsInNote = "nCells:";

    public static LoadedGraph Read(RunContext run, InputFile root)
    {
        string folder = FoamCase.MeshFolderOf(root) ?? throw root.Error(
            "an OpenFOAM mesh is a folder with the file owner in it or in its constant/polyMesh; "
            + "run blockMesh first, or name the folder of one region, constant/REGION");
        if (FoamCase.LaterMeshOf(folder) is { } later)
        {
            run.Warn($"{root.Name}: {folder} is read, but {later} has a mesh too",
                "to partition that one, name its folder, and write the list for decomposePar there");
        }

        var reader = new FoamReader(run, folder);
        var patches = reader.Use(FoamCase.Boundary, file => FoamBoundary.Read(run, file));
        reader.DoubtPatches(patches);

        // Weights take room and time, and only a mesh in which two cells share several faces needs them.
        var (graph, repeats) = reader.Load(patches, countsFaces: false);
        if (repeats > 0)
        {
            graph.Dispose();
            graph = reader.Load(patches, countsFaces: true).Graph;
            run.Note($"{root.Name}: some cells share several faces, so an edge weighs as many as it stands for");
        }
        return new LoadedGraph(graph, GraphFormat.Foam);
    }

    private T Use<T>(string name, Func<InputFile, T> read)
    {
        using var file = new InputFile(run, FoamCase.PathOf(folder, name));
        file.Unpack();
        return file.Verified(() => read(file));
    }

    private void DoubtPatches(FoamPatch[] patches)
    {
        if (Array.Find(patches, patch => patch is { IsInterpolated: true, Count: > 0 }) is { } loose)
        {
            run.Warn($"{folder}: the patch '{Field.Show(loose.Name)}' is a {Field.Show(loose.Type)}, whose faces have "
                + "no one partner", "cells that meet only there are no neighbours, and may get different blocks");
        }
        if (Array.Exists(patches, patch => patch.Type == "processor"))
            run.Warn($"{folder}: this is one processor's piece of a mesh", "name the case to partition the whole");
    }

    private (Graph Graph, long Repeats) Load(FoamPatch[] patches, bool countsFaces)
    {
        using var edges = new EdgeCollector(run, hasEdgeWeights: countsFaces, sumsWeights: countsFaces);
        uint cells = Use(FoamCase.Owner, ownerFile => Use(FoamCase.Neighbour, neighbourFile =>
        {
            using var owners = new FoamLabels(run, ownerFile);
            using var neighbours = new FoamLabels(run, neighbourFile);
            return Collect(owners, neighbours, patches, edges);
        }));
        run.Budget.RequireLeast(cells);
        return (edges.Build(cells), edges.Repairs.Repeats);
    }

    /// <summary>Returns the number of cells.</summary>
    private uint Collect(FoamLabels owners, FoamLabels neighbours, FoamPatch[] patches, EdgeCollector edges)
    {
        // Old versions fill up the neighbours with a -1 for each face of the boundary.
        long inner = patches is [var first, ..] ? first.Start : owners.Count;
        long faces = inner + patches.Sum(patch => patch.Count);
        if (faces == 0 || owners.Count != faces || (neighbours.Count != inner && neighbours.Count != faces))
        {
            throw new InvalidInputException($"{folder}: by boundary the mesh has {faces} faces, of which {inner} are "
                + $"inner ones, but owner lists {owners.Count} and neighbour {neighbours.Count}; write the mesh again");
        }

        // The neighbour of a face is the cell with the higher number, so it is never 0.
        neighbours.LabelBytes ??= neighbours.LooksWide ? sizeof(long) : sizeof(int);
        owners.LabelBytes ??= neighbours.LabelBytes;
        long? declared = DeclaredCells(owners);
        long bound = Math.Min(Math.Min(declared ?? faces, faces), Graph.MostVertices);
        long largest = Math.Max(
            CollectInner(owners, neighbours, inner, bound, edges), CollectBoundary(owners, patches, bound, edges));
        owners.Finish();
        neighbours.Finish();
        return largest + 1 == (declared ?? largest + 1)
            ? (uint)(largest + 1)
            : throw new InvalidInputException($"{folder}: owner declares {declared} cells, but has {largest + 1}");
    }

    /// <summary>Returns the largest cell.</summary>
    private long CollectInner(FoamLabels owners, FoamLabels neighbours, long faces, long bound, EdgeCollector edges)
    {
        int grain = EdgePiece.SizeFor(run);
        long round = Math.Min(faces, (long)grain * run.Team.Size), largest = 0;
        using var firsts = run.Memory.Allocate<uint>(round);
        using var seconds = run.Memory.Allocate<uint>(round);
        for (long done = 0; done < faces; done += round)
        {
            long count = Math.Min(round, faces - done);
            run.Team.For(2, 1, (_, list, _) =>
                (list == 0 ? owners : neighbours).ReadCells((list == 0 ? firsts : seconds).Slice(0, count), bound));
            run.Team.For(count, grain, (worker, begin, end) =>
            {
                var (ones, others) = (firsts.All.Part(begin, end - begin), seconds.All.Part(begin, end - begin));
                edges.Add(worker, ones, others, weights: default);
                Atomic.Max(ref largest, Math.Max(Largest(ones.Span), Largest(others.Span)));
            });
        }
        return largest;
    }

    /// <summary>Returns the largest cell. The first half of a cyclic pair waits in memory for the second.</summary>
    private long CollectBoundary(FoamLabels owners, FoamPatch[] patches, long bound, EdgeCollector edges)
    {
        long largest = 0;
        var waiting = new NativeList<uint>?[patches.Length];
        using var piece = new NativeList<uint>(run.Memory);
        foreach (var (place, patch) in patches.Index())
        {
            using var partner = patch.IsCyclic ? waiting[patch.Partner] : null;
            waiting[place] = patch.IsCyclic && partner == null ? new NativeList<uint>(run.Memory) : null;
            for (long done = 0; done < patch.Count; done += piece.Count)
            {
                var cells = piece.Resize(Math.Min(EdgePiece.SizeFor(run), patch.Count - done));
                owners.ReadCells(cells.Span, bound);
                largest = Math.Max(largest, Largest(cells.Span));
                waiting[place]?.AddRange(cells.Span);
                if (partner != null)
                    edges.Add(worker: 0, partner.All.Part(done, cells.Length), cells, weights: default);
            }
        }
        return largest;
    }

    private static uint Largest(ReadOnlySpan<uint> cells)
    {
        uint largest = 0;
        foreach (uint cell in cells)
            largest = Math.Max(largest, cell);
        return largest;
    }

    /// <summary>The header has a note such as "nPoints:105 nCells:48".</summary>
    private static long? DeclaredCells(FoamLabels owners) =>
        owners.HeaderText("note").Split(CellsInNote) is [_, var rest]
        && long.TryParse(rest.TrimStart().Split(' ')[0], NumberStyles.None, null, out long cells) ? cells : null;
}
