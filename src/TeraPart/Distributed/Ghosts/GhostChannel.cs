using System.Diagnostics;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// A standing order for the values of some global ids, placed once with their owners. After that only values travel,
/// in an order that both sides know.
/// </summary>
internal sealed class GhostChannel : IDisposable
{
    private readonly RunContext _run;
    private readonly Communicator _ranks;

    /// <summary>How many values come from each rank, and how many go to it.</summary>
    private readonly long[] _wantedFrom, _offeredTo;

    /// <summary>The own vertices that other ranks want, rank by rank.</summary>
    private readonly NativeArray<uint> _offered;

    /// <summary><paramref name="wanted"/> ascends.</summary>
    public GhostChannel(RunContext run, Communicator ranks, Distribution owners, Buffer<ulong> wanted)
    {
        (_run, _ranks) = (run, ranks);
        long CountBefore(int rank) =>
            Ascending.FirstIndex(wanted.Length, place => wanted[place] >= owners.StartOf(rank));
        _wantedFrom = [.. Enumerable.Range(0, ranks.Size).Select(rank => CountBefore(rank + 1) - CountBefore(rank))];

        var orders = ranks.Exchange(run.Memory, wanted, _wantedFrom);
        using var ids = orders.Items;
        _offeredTo = orders.Counts;
        _offered = run.Memory.Allocate<uint>(ids.Length);
        run.Team.ForEach(ids.Length, i => _offered[i] = owners.OwnVertexOf(ids[i]));
    }

    public long OfferedCount => _offered.Length;

    /// <summary>The own vertices that other ranks want, once for each such rank.</summary>
    public Buffer<uint> Offered => _offered.All;

    /// <summary>Gets each wanted id's value, by its place among them. Both functions run on many threads.</summary>
    public void Fetch<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged
    {
        using var values = _run.Memory.Allocate<T>(_offered.Length);
        _run.Team.ForEach(values.Length, i => values[i] = valueOf(_offered[i]));
        using var received = _ranks.Exchange(_run.Memory, values.All, _offeredTo).Items;
        _run.Team.ForEach(received.Length, place => receive(place, received[place]));
    }

    /// <summary>
    /// The other way: a value for each wanted id goes to its owner, which may get several for one vertex at once.
    /// </summary>
    public void Return<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged
    {
        using var received = Return(valueOf);
        _run.Team.ForEach(received.Length, i => receive(_offered[i], received[i]));
    }

    /// <summary>The same, with the values in the order of <see cref="Offered"/>.</summary>
    public NativeArray<T> Return<T>(Func<uint, T> valueOf) where T : unmanaged
    {
        using var values = _run.Memory.Allocate<T>(_wantedFrom.Sum());
        _run.Team.ForEach(values.Length, place => values[place] = valueOf(place));
        return _ranks.Exchange(_run.Memory, values.All, _wantedFrom).Items;
    }

    /// <summary>
    /// The same for records that differ in length, and lie end to end. Each of the so many own vertices gets one, and
    /// is told where it starts.
    /// </summary>
    public (NativeArray<byte> Bytes, NativeArray<long> Starts) ReturnRecords(
        Buffer<byte> bytes, Buffer<ushort> lengths, uint ownCount)
    {
        const int Grain = ParallelArrays.LightGrain;
        long SumOf(Buffer<ushort> some) => _run.Team.Sum(some.Length, Grain, (_, begin, end) => Sum(some, begin, end));
        var byteCounts = new long[_ranks.Size];
        for (long rank = 0, first = 0; rank < _ranks.Size; first += _wantedFrom[rank++])
            byteCounts[rank] = SumOf(lengths.Part(first, _wantedFrom[rank]));
        var records = _ranks.Exchange(_run.Memory, bytes, byteCounts).Items;
        using var arrived = _ranks.Exchange(_run.Memory, lengths, _wantedFrom).Items;

        var pieceStarts = new long[arrived.Length / Grain + 2];
        _run.Team.For(arrived.Length, Grain, (_, begin, end) =>
            pieceStarts[begin / Grain + 1] = Sum(arrived.All, begin, end));
        for (int piece = 1; piece < pieceStarts.Length; piece++)
            pieceStarts[piece] += pieceStarts[piece - 1];
        var starts = _run.NewShared<long>(ownCount);
        _run.Team.For(arrived.Length, Grain, (_, begin, end) =>
        {
            for (long i = begin, start = pieceStarts[begin / Grain]; i < end; start += arrived[i++])
                starts[_offered[i]] = start;
        });
        return (records, starts);
    }

    /// <summary>
    /// Sends only the labels that differ from <paramref name="lastSent"/>, and stores them from
    /// <paramref name="firstGhost"/> on. The <paramref name="neighbors"/> of a changed ghost are due again. Without
    /// those, any vertex is if a rank that it borders on has sent a change.
    /// </summary>
    public void FetchChanges(
        Partition partition, NativeArray<uint> lastSent, uint firstGhost, GhostNeighbors? neighbors)
    {
        var (labels, attention) = (partition.Blocks, partition.Attention);
        Debug.Assert(lastSent.Length == OfferedCount);
        using var mailbox = new Mailbox<Change>(_run, _ranks);
        ForOffered((rank, first, count) => PostChanges(mailbox, rank, first, count, labels, lastSent));
        var (changes, counts) = mailbox.Deliver();
        ForChanges(changes.All, counts, (place, label) =>
        {
            labels[firstGhost + place] = label;
            neighbors?.Wake(place, attention);
        });
        changes.Dispose();
        ForOffered((rank, first, count) =>
        {
            if (counts[rank] > 0 && neighbors == null)
                _run.Team.ForEach(count, place => attention[_offered[first + place]] = Attention.Active);
        });
    }

    private static long Sum(Buffer<ushort> lengths, long begin, long end)
    {
        long sum = 0;
        foreach (ushort length in lengths.Slice(begin, end - begin))
            sum += length;
        return sum;
    }

    /// <summary>The body gets each rank in turn, with the first and the number of the vertices offered to it.</summary>
    private void ForOffered(Action<int, long, long> body)
    {
        long first = 0;
        for (int rank = 0; rank < _ranks.Size; rank++)
        {
            body(rank, first, _offeredTo[rank]);
            first += _offeredTo[rank];
        }
    }

    private void PostChanges(
        Mailbox<Change> mailbox, int rank, long first, long count, NativeArray<uint> labels, NativeArray<uint> lastSent)
    {
        _run.Team.For(count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var vertices = _offered.All.Part(first, count);
            var sent = lastSent.All.Part(first, count);
            for (long place = begin; place < end; place++)
            {
                uint label = labels[vertices[place]];
                if (label == sent[place])
                    continue;
                sent[place] = label;
                mailbox.Add(worker, rank, new Change((uint)place, label));
            }
        });
    }

    private void ForChanges(Buffer<Change> changes, long[] counts, Action<long, uint> apply)
    {
        long firstChange = 0;
        long firstGhost = 0;
        for (int rank = 0; rank < _ranks.Size; rank++)
        {
            var fromRank = changes.Part(firstChange, counts[rank]);
            _run.Team.ForEach(fromRank.Length, i => apply(firstGhost + fromRank[i].Place, fromRank[i].Label));
            firstChange += fromRank.Length;
            firstGhost += _wantedFrom[rank];
        }
    }

    public void Dispose() => _offered.Dispose();

    /// <summary>The place counts among the vertices that the receiver wants from the sender.</summary>
    private readonly record struct Change(uint Place, uint Label);
}
