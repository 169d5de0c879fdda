using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Items that all workers address to any ranks, to be delivered in one exchange.</summary>
internal sealed unsafe class Mailbox<T>(RunContext run, Communicator ranks, bool isReused = false) : IDisposable where T : unmanaged
{
    private readonly NativeList<T>?[] _lists = new NativeList<T>?[ranks.Size * run.Team.Size];

    public void Add(int worker, int rank, T item) => (_lists[rank * run.Team.Size + worker] ??= new NativeList<T>(run.Memory)).Add(item);

    /// <summary>Empties the mailbox. Returns what has come, with how much from each rank.</summary>
    public (NativeArray<T> Items, long[] Counts) Deliver()
    {
        var counts = new long[ranks.Size];
        using var items = run.Memory.ReserveDense<T>(_lists.Sum(list => list?.Count ?? 0));
        for (long index = 0, end = 0; index < _lists.Length; index++)
        {
            if (_lists[index] is not { } list)
                continue;
            items.MarkUsed(end += list.Count);
            Buffer.MemoryCopy(list.Pointer, items.Pointer + end - list.Count, list.Count * sizeof(T), list.Count * sizeof(T));
            counts[index / run.Team.Size] += list.Count;
            list.Clear();
            if (isReused)
                continue;
            list.Dispose();
            _lists[index] = null;
        }
        return ranks.Exchange(run.Memory, items.Pointer, counts);
    }

    public void Dispose() => Array.ForEach(_lists, list => list?.Dispose());
}
