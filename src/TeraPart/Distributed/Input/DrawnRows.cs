using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// A rank's rows of an <see cref="EdgeFamily"/>. Each rank draws its share of the edges, a few pieces at a time, and
/// sends each arc to the owner of its source. There it waits in sorted runs, with its target's id as the value.
/// </summary>
internal sealed class DrawnRows : IRows
{
    private const int PiecesPerWorker = 4, ArcsPerRange = 1 << 16, MostVerticesPerRange = 1 << 15;

    private readonly RunContext _run;
    private readonly SortedRuns _runs;
    private readonly List<long> _cuts;
    private readonly ulong _origin;

    public DrawnRows(RunContext run, Communicator ranks, Distribution owners, EdgeFamily family)
    {
        (_run, _origin, Count) = (run, owners.Origin, owners.OwnCount);
        _runs = new SortedRuns(run);
        var share = new Share(ranks.Rank, ranks.Size);
        long next = share.BeginOf(family.PieceCount);
        long left = share.EndOf(family.PieceCount) - next;
        long arcsPerRun = SortedRuns.RecordsPerRun(run);
        using var mailbox = new Mailbox<DrawnArc>(run, ranks, isReused: true);
        using var buffers = run.PerWorker(() => SortedRuns.NewBuffer(run, arcsPerRun));
        while (ranks.Reduce(left, Reduction.Max) > 0)
        {
            long pieces = Math.Min(left, PiecesPerWorker * run.Team.Size);
            run.Team.For(pieces, 1, (worker, piece, _) => family.Draw(next + piece, (source, target) =>
            {
                ulong id = _origin + (ulong)source;
                mailbox.Add(worker, owners.OwnerOf(id), new DrawnArc(id, target));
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

    private readonly record struct DrawnArc(ulong Source, long Target);
}
