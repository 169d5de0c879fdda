using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Lists a piece of a rank's arcs, each by its source and target. Vertices count from 0.</summary>
internal delegate void ArcSource(int worker, long piece, Action<long, long> mail);

/// <summary>
/// A rank's rows of a graph whose arcs turn up on any rank. Each lists a few pieces at a time, and sends each arc to
/// the owner of its source. There it waits in sorted runs, with its target's id as the value. Repeats are dropped.
/// </summary>
internal sealed class MailedRows : IRows
{
    private const int PiecesPerWorker = 4, ArcsPerRange = 1 << 16, MostVerticesPerRange = 1 << 15;

    private readonly RunContext _run;
    private readonly SortedRuns _runs;
    private readonly List<long> _cuts;
    private readonly ulong _origin;

    public MailedRows(RunContext run, Communicator ranks, Distribution owners, long ownPieces, ArcSource list)
    {
        (_run, _origin, Count) = (run, owners.Origin, owners.OwnCount);
        _runs = new SortedRuns(run);
        var (next, left) = (0L, ownPieces);
        long arcsPerRun = SortedRuns.RecordsPerRun(run);
        using var mailbox = new Mailbox<MailedArc>(run, ranks, isReused: true);
        using var buffers = run.PerWorker(() => SortedRuns.NewBuffer(run, arcsPerRun));
        while (ranks.Reduce(left, Reduction.Max) > 0)
        {
            long pieces = Math.Min(left, PiecesPerWorker * run.Team.Size);
            run.Team.For(pieces, 1, (worker, piece, _) => list(worker, next + piece, (source, target) =>
            {
                ulong id = _origin + (ulong)source;
                mailbox.Add(worker, owners.OwnerOf(id), new MailedArc(id, target));
            }));
            (next, left) = (next + pieces, left - pieces);

            using var arrived = mailbox.Deliver().Items;
            run.Team.For(arrived.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
            {
                var buffer = buffers[worker];
                foreach (var (source, target) in arrived.Slice(begin, end - begin))
                {
                    buffer.Add(owners.OwnVertexOf(source), target);
                    if (buffer.Count >= arcsPerRun)
                        _runs.Add(buffer);
                }
            });
        }
        ArcList[] rests = [.. buffers.Created];
        run.Team.For(rests.Length, 1, (_, index, _) => _runs.Add(rests[index]));
        _cuts = _runs.SplitKeys(Count, ArcsPerRange, MostVerticesPerRange, Graph.GroupSize);
    }

    public long Count { get; }

    public bool HasEdgeWeights => false;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var lists = _run.PerWorker(() => new ArcList(_run.Memory));
        _run.Team.For(_cuts.Count - 1, 1, (worker, range, _) =>
        {
            var arcs = lists[worker];
            long end = _cuts[(int)range + 1];
            for (long vertex = _cuts[(int)range]; vertex < end;)
            {
                long readEnd = _runs.Read(vertex, end, arcs);
                arcs.Sort();
                for (long arc = 0; vertex < readEnd; vertex++)
                {
                    long first = arc;
                    while (arc < arcs.Count && arcs.Targets[arc] == vertex)
                        arc++;
                    var targets = DistinctIds(arcs.Weights.All.Part(first, arc - first).As<ulong>());
                    visit(worker, new Row((uint)vertex, vertexWeights: default, targets, weights: default));
                }
            }
            endPiece(worker);
        });
    }

    private Buffer<ulong> DistinctIds(Buffer<ulong> targets)
    {
        targets.Span.Sort();
        long count = 0;
        for (long index = 0; index < targets.Length; index++)
        {
            ulong id = _origin + targets[index];
            if (count == 0 || id != targets[count - 1])
                targets[count++] = id;
        }
        return targets.Part(0, count);
    }

    public void Dispose() => _runs.Dispose();

    private readonly record struct MailedArc(ulong Source, long Target);
}
