using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>
/// How the arcs of a partitioned graph are laid out. In each, a block's thread handles the arcs that lead into the
/// block.
/// </summary>
internal enum Layout
{
    /// <summary>Each vertex with the list of its sources.</summary>
    Default,

    /// <summary>GraphChi's: a block's arcs in the order of their sources, which a window slides along.</summary>
    Shards,

    /// <summary>GridGraph's: cells by the source's block, and within them chunks by target.</summary>
    Grid,
}

internal readonly record struct Arc(uint Source, uint Target);

/// <summary>
/// An analysis that passes something along every arc, whatever the <see cref="Layout"/>. Calls for one target never
/// overlap. A target may be a mirror (<see cref="ArcTargets"/>).
/// </summary>
internal abstract class ArcAnalysis : IDisposable
{
    /// <summary>What <see cref="Begin"/> allocates.</summary>
    public abstract int BytesPerVertex { get; }

    /// <summary>What travels along an arc.</summary>
    public abstract int MessageBytes { get; }

    /// <summary>While the arcs are laid out, on many threads.</summary>
    public virtual void NoteDegree(uint vertex, int degree)
    {
    }

    public abstract void Begin();

    public abstract void Gather(uint target, ReadOnlySpan<uint> sources);

    public abstract void Scatter(ReadOnlySpan<Arc> arcs);

    /// <summary>Ends an iteration, and returns whether another is needed.</summary>
    public abstract bool Step();

    /// <summary>Appends the result and a newline.</summary>
    public abstract void AddValue(NativeList<byte> text, uint vertex);

    public abstract void Dispose();
}
