using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// A standing order for the values of some global ids, placed once with their owners. After that only values travel,
/// in an order that both sides know.
/// </summary>
internal sealed unsafe class GhostChannel : IDisposable
{
    private readonly RunContext _run;
    private readonly Communicator _ranks;
    private readonly long[] _wantedFrom, _offeredTo;

    /// <summary>The own vertices that other ranks want, rank by rank.</summary>
    private readonly NativeArray<uint> _offered;

    /// <summary><paramref name="wanted"/> ascends.</summary>
    public GhostChannel(RunContext run, Communicator ranks, Distribution owners, ulong* wanted, long count)
    {
        (_run, _ranks, _wantedFrom) = (run, ranks, new long[ranks.Size]);
        for (long i = 0; i < count; i++)
            _wantedFrom[owners.OwnerOf(wanted[i])]++;
        (var ids, _offeredTo) = ranks.Exchange(run.Memory, wanted, _wantedFrom);
        var offered = _offered = run.Memory.Allocate<uint>(ids.Length);
        run.Team.ForEach(ids.Length, i => offered[i] = (uint)(ids[i] - owners.First));
        ids.Dispose();
    }

    public long OfferedCount => _offered.Length;

    /// <summary>Gets each wanted id's value, by its place among them. Both functions run on many threads.</summary>
    public void Fetch<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged
    {
        using var values = _run.Memory.Allocate<T>(_offered.Length);
        _run.Team.ForEach(values.Length, i => values[i] = valueOf(_offered[i]));
        using var received = _ranks.Exchange(_run.Memory, values.Pointer, _offeredTo).Items;
        _run.Team.ForEach(received.Length, place => receive(place, received[place]));
    }

    /// <summary>The other way: a value for each wanted id goes to its owner, which may get several for one vertex at once.</summary>
    public void Return<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged
    {
        using var values = _run.Memory.Allocate<T>(_wantedFrom.Sum());
        _run.Team.ForEach(values.Length, place => values[place] = valueOf(place));
        using var received = _ranks.Exchange(_run.Memory, values.Pointer, _wantedFrom).Items;
        _run.Team.ForEach(received.Length, i => receive(_offered[i], received[i]));
    }

    /// <summary>
    /// Sends only the labels that differ from <paramref name="lastSent"/>, and stores them from <paramref name="firstGhost"/> on.
    /// A vertex is due again if a rank that it borders on has sent any.
    /// </summary>
    public void FetchChanges(NativeArray<uint> labels, NativeArray<uint> lastSent, uint firstGhost, NativeArray<Attention> attention)
    {
        using var mailbox = new Mailbox<(uint Place, uint Label)>(_run, _ranks);
        ForOffered(_ => true, (worker, rank, start, begin, end) =>
        {
            for (long i = begin; i < end; i++)
            {
                if (labels[_offered[i]] != lastSent[i])
                    mailbox.Add(worker, rank, ((uint)(i - start), lastSent[i] = labels[_offered[i]]));
            }
        });
        var (changes, counts) = mailbox.Deliver();
        for (long rank = 0, first = firstGhost, start = 0; rank < counts.Length; first += _wantedFrom[rank], start += counts[rank++])
            _run.Team.ForEach(counts[rank], i => labels[first + changes[start + i].Place] = changes[start + i].Label);
        changes.Dispose();
        ForOffered(rank => counts[rank] > 0, (_, _, _, begin, end) =>
        {
            for (long i = begin; i < end; i++)
                attention[_offered[i]] = Attention.Active;
        });
    }

    /// <summary>The body gets a worker, a rank, where that rank's vertices start, and a piece of them.</summary>
    private void ForOffered(Func<int, bool> isWanted, Action<int, int, long, long, long> body)
    {
        long start = 0;
        for (int rank = 0; rank < _offeredTo.Length; start += _offeredTo[rank++])
            _run.Team.For(isWanted(rank) ? _offeredTo[rank] : 0, ParallelArrays.LightGrain, (worker, begin, end) => body(worker, rank, start, start + begin, start + end));
    }

    public void Dispose() => _offered.Dispose();
}
