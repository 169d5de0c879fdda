using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// Builds a network of one-way arcs. Add all arcs twice, and end each pass: the first only counts them.
/// </summary>
internal struct FlowNetwork(ScratchStack scratch, int nodes)
{
    private readonly Buffer<int> _cursors = scratch.TakeFilled(nodes, 0);
    private bool _isCounted;

    /// <summary>Also for the node after the last.</summary>
    public Buffer<int> FirstArc { get; } = scratch.Take<int>(nodes + 1);

    public Buffer<FlowArc> Arcs { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Add(int from, int to, int capacity)
    {
        var (forward, backward) = (_cursors[from]++, _cursors[to]++);
        if (!_isCounted)
            return;
        Arcs[forward] = new FlowArc(to, backward, capacity, 0);
        Arcs[backward] = new FlowArc(from, forward, 0, capacity);
    }

    public void EndPass(ScratchStack stack)
    {
        if (_isCounted)
            return;
        FirstArc[0] = 0;
        for (int node = 0; node < _cursors.Length; node++)
            (FirstArc[node + 1], _cursors[node]) = (FirstArc[node] + _cursors[node], FirstArc[node]);
        Arcs = stack.Take<FlowArc>(FirstArc[_cursors.Length]);
        _isCounted = true;
    }
}
