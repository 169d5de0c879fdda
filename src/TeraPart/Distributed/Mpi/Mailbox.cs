using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Items that all workers address to any ranks, to be delivered in one exchange.</summary>
/// <param name="isReused">Whether the lists keep their memory for the next delivery.</param>
internal sealed class Mailbox<T>(RunContext run, Communicator ranks, bool isReused = false) : IDisposable
    where T : unmanaged
{
    /// <summary>By rank, and then by worker.</summary>
    private readonly NativeList<T>?[] _lists = new NativeList<T>?[ranks.Size * run.Team.Size];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int worker, int rank, T item)
    {
        ref var list = ref _lists[rank * run.Team.Size + worker];
        list ??= new NativeList<T>(run.Memory);
        list.Add(item);
    }

    /// <summary>Empties the mailbox. Returns what has come, with how much from each rank.</summary>
    public (NativeArray<T> Items, long[] Counts) Deliver()
    {
        var counts = new long[ranks.Size];
        // Only reserved, so that it grows as the lists are freed.
        using var items = run.Memory.ReserveDense<T>(_lists.Sum(list => list?.Count ?? 0));
        long filled = 0;
        for (int index = 0; index < _lists.Length; index++)
        {
            if (_lists[index] is not { } list)
                continue;
            items.MarkUsed(filled + list.Count);
            list.All.CopyTo(items.All.From(filled));
            filled += list.Count;
            counts[index / run.Team.Size] += list.Count;
            list.Clear();
            if (isReused)
                continue;
            list.Dispose();
            _lists[index] = null;
        }
        return ranks.Exchange(run.Memory, items.All, counts);
    }

    public void Dispose() => Array.ForEach(_lists, list => list?.Dispose());
}
