using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Moves;

/// <summary>A vertex's wish for a block or a cluster.</summary>
/// <param name="Value">For a block this is the gain. Other wishers agree on its meaning with their registrar.</param>
internal readonly record struct Wish(uint Vertex, uint Target, long Value);

/// <summary>Says what vertices want. It changes no label, and does not know when its wishes are granted.</summary>
internal interface IWisher
{
    /// <summary>Whether vertices that lie close together are shuffled before their visits.</summary>
    bool VisitsAtRandom => true;

    /// <summary>May reorder them after that.</summary>
    void Arrange(Span<uint> vertices)
    {
    }

    /// <summary>Runs on many workers at once. Each vertex may hand in one wish, right after it was rated.</summary>
    void Visit(int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes);

    /// <summary>Runs between parallel loops, for the vertices that were put off.</summary>
    void EndBatch()
    {
    }
}

/// <summary>A wisher whose vertices can choose among the labels of their own region, by its arcs alone.</summary>
internal interface IRegionalWisher : IWisher
{
    /// <summary>The marks of the vertices, on which later sweeps then go.</summary>
    NativeArray<Attention> Mark();

    /// <summary>Leaves due the vertices with too few arcs inside, and returns how many the others are.</summary>
    int VisitWithin(VertexRange region, int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes);
}

/// <summary>Where a wisher hands in its wishes. They are granted on the spot, or else listed for later.</summary>
internal ref struct WishBox
{
    private readonly IRegistrar? _registrar;
    private readonly int _worker;
    private readonly Span<Wish> _list;

    public WishBox(IRegistrar registrar, int worker) => (_registrar, _worker) = (registrar, worker);

    public WishBox(Span<Wish> list) => _list = list;

    /// <summary>How many are listed.</summary>
    public int Count { get; private set; }

    public void Add(Wish wish)
    {
        if (_registrar != null)
            _registrar.GrantAtOnce(_worker, wish);
        else
            _list[Count++] = wish;
    }
}
