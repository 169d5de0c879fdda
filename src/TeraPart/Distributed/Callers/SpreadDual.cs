using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// The dual graph of a mesh that is spread over ranks. Each node has a rank at which the elements around it meet. Two
/// neighbours both go to that of their lowest common node, which finds them as one process would, and tells their
/// owners.
/// </summary>
internal sealed class SpreadDual : IDisposable
{
    /// <summary>Near nodes share a rank, so that an element of a mesh in good order goes to few.</summary>
    private const int NodesTogether = 4096;

    private const int ElementsPerPiece = 4096;

    private readonly RunContext _run;
    private readonly Communicator _ranks;
    private readonly int _common;

    /// <summary>The elements that meet here: their ids, and their nodes by local numbers.</summary>
    private readonly NativeArray<Visitor> _visitors;
    private readonly IndexLists _nodes;

    private SpreadDual(RunContext run, Communicator ranks, Distribution owners, CallersLists elements, int common)
    {
        (_run, _ranks, _common) = (run, ranks, common);
        using var visitorMail = new Mailbox<Visitor>(run, ranks);
        using var nodeMail = new Mailbox<ulong>(run, ranks);
        using var sorters = run.PerWorker(() => new IdSorter(run.Memory));
        var nodeCounts = new PaddedCounter[run.Team.Size];
        elements.ForPieces(run, (worker, piece) =>
        {
            for (uint list = 0; list < piece.Count; list++)
            {
                ulong id = owners.First - owners.Origin + piece.First + list;
                var listed = piece.Of(list, piece.Items);
                var nodes = DistinctNodes(sorters[worker], listed, element: id + (ulong)elements.FirstIndex);
                nodeCounts[worker].Value = Math.Max(nodeCounts[worker].Value, (long)nodes[nodes.Length - 1] + 1);
                Post(worker, id, nodes, visitorMail, nodeMail);
            }
        });
        _visitors = visitorMail.Deliver().Items;
        using var nodeIds = nodeMail.Deliver().Items;
        _nodes = Renumbered(nodeIds, ranks.Reduce(nodeCounts.Max(count => count.Value), Reduction.Max));
    }

    /// <summary>Elements are neighbours if they have at least so many nodes in common.</summary>
    public static IRows RowsOf(
        RunContext run, Communicator ranks, Distribution owners, CallersLists elements, int common)
    {
        run.Clock.Enter(Phase.Loading);
        elements.CheckEnds();
        using var mesh = new SpreadDual(run, ranks, owners, elements, common);
        Graph pairs;
        using (var dual = new DualGraph(run, mesh._nodes))
            pairs = dual.Build(common, weights: []);
        using (pairs)
            return mesh.Tell(owners, pairs);
    }

    private static Buffer<ulong> DistinctNodes(IdSorter sorter, Buffer<ulong> nodes, ulong element)
    {
        if (nodes.Length is < 1 or > Mesh.MostElementNodes)
        {
            throw new InvalidInputException(
                $"element {element} has {nodes.Length} nodes, but it must have 1 to {Mesh.MostElementNodes}");
        }
        sorter.Sort(nodes, weights: default);
        long count = 1;
        for (long next = 1; next < nodes.Length; next++)
        {
            if (nodes[next] != nodes[count - 1])
                nodes[count++] = nodes[next];
        }
        return nodes.Part(0, count);
    }

    private int MeetingPlaceOf(ulong node) => (int)(Rng.Hash(0, node / NodesTogether) % (uint)_ranks.Size);

    /// <summary>The lowest common node has the other common ones above it, so it is none of the last few.</summary>
    private void Post(int worker, ulong id, Buffer<ulong> nodes, Mailbox<Visitor> visitorMail, Mailbox<ulong> nodeMail)
    {
        Span<int> visited = stackalloc int[(int)nodes.Length];
        for (int lowest = 0; lowest <= nodes.Length - _common; lowest++)
        {
            int rank = visited[lowest] = MeetingPlaceOf(nodes[lowest]);
            if (visited[..lowest].Contains(rank))
                continue;
            visitorMail.Add(worker, rank, new Visitor((long)id, nodes.Length));
            foreach (ulong node in nodes.Span)
                nodeMail.Add(worker, rank, node);
        }
    }

    private IndexLists Renumbered(NativeArray<ulong> nodeIds, long nodeCount)
    {
        if (nodeIds.Length >= IndexLists.MostItems)
            throw new InsufficientMemoryException("one rank would get more than 2^32 listed nodes; use more ranks");
        using var index = new GhostIndex(_run, origin: 0, nodeCount, _visitors.Length);
        index.AddAll(nodeIds.All);
        index.Seal();

        var starts = _run.NewShared<uint>(_visitors.Length + 1);
        _run.Team.ForEach(_visitors.Length, element => starts[element] = (uint)_visitors[element].NodeCount);
        var items = _run.NewShared<uint>(_run.Team.ExclusivePrefixSum(starts));
        _run.Team.ForEach(items.Length, item => items[item] = index.PlaceOf(nodeIds[item]));
        var lists = new IndexLists(starts, items, (uint)index.Ids.Length);
        lists.DropStartsIfEven(_run.Team);
        return lists;
    }

    private MailedRows Tell(Distribution owners, Graph pairs)
    {
        using var readers = _run.PerWorker(() => new NeighborReader(pairs, _run.Memory));
        long pieces = (pairs.VertexCount + ElementsPerPiece - 1L) / ElementsPerPiece;
        return new MailedRows(_run, _ranks, owners, pieces, (worker, piece, mail) =>
        {
            var reader = readers[worker];
            long end = Math.Min(pairs.VertexCount, (piece + 1) * ElementsPerPiece);
            for (uint element = (uint)(piece * ElementsPerPiece); element < end; element++)
            {
                for (int count = reader.First(element); count > 0; count = reader.Next())
                {
                    foreach (uint other in reader.Targets.Slice(0, count))
                    {
                        if (ShareEnough(_nodes[element], _nodes[other]))
                            mail(_visitors[element].Id, _visitors[other].Id);
                    }
                }
            }
        });
    }

    /// <summary>
    /// METIS's dual also joins an element that shares all but one of its nodes, and ParMETIS's does not.
    /// </summary>
    private bool ShareEnough(Buffer<uint> nodes, Buffer<uint> others)
    {
        if (Math.Min(nodes.Length, others.Length) > _common)
            return true;
        int shared = 0;
        foreach (uint node in nodes.Span)
            shared += others.Span.Contains(node) ? 1 : 0;
        return shared >= _common;
    }

    public void Dispose()
    {
        _visitors.Dispose();
        _nodes.Dispose();
    }

    private readonly record struct Visitor(long Id, long NodeCount);
}
