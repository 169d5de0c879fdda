namespace TeraPart.Threading;

/// <summary>One scratch object per worker, made on first use so that an idle worker costs no memory.</summary>
internal sealed class PerWorker<T>(WorkerTeam team, Func<int, T> create) : IDisposable where T : class, IDisposable
{
    private readonly T?[] _items = new T?[team.Size];

    public T this[int worker] => _items[worker] ??= create(worker);

    public IEnumerable<T> Created => _items.OfType<T>();

    public void Dispose()
    {
        foreach (var item in _items)
            item?.Dispose();
    }
}
