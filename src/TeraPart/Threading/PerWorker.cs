using System.Runtime.CompilerServices;

namespace TeraPart.Threading;

/// <summary>One scratch object per worker, made on first use so that an idle worker costs no memory.</summary>
internal sealed class PerWorker<T>(WorkerTeam team, Func<int, T> create) : IDisposable where T : class, IDisposable
{
    private readonly T?[] _items = new T?[team.Size];

    public T this[int worker]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _items[worker] ?? Create(worker);
    }

    public IEnumerable<T> Created => _items.OfType<T>();

    private T Create(int worker) => _items[worker] = create(worker);

    public void Dispose()
    {
        foreach (var item in _items)
            item?.Dispose();
    }
}
