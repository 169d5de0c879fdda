using BenchmarkDotNet.Attributes;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Benchmarks;

/// <summary>
/// Where a job has a second mechanism, this sets it beside the general one. Times are per list of 32 random labels.
/// </summary>
public class SecondMechanisms : IDisposable
{
    private const int Lists = 4096, Length = 32, Slots = 512;

    private readonly MemoryLedger _memory = new();
    private readonly Buffer<uint> _labels, _copy;
    private readonly Buffer<long> _weights, _places, _sums;
    private readonly ArcSorter _sorter;
    private readonly RatingMap _map;
    private readonly HashSlots<BareHash> _table;
    private readonly KeyBoard _board;
    private MaxHeap _heap;

    public SecondMechanisms()
    {
        _labels = _memory.Allocate<uint>(Lists * Length).All;
        _copy = _memory.Allocate<uint>(Length).All;
        _weights = _memory.Allocate<long>(Length).All;
        _places = _memory.Allocate<long>(Length).All;
        _sums = _memory.Allocate<long>(Slots).All;
        _sorter = new ArcSorter(_memory);
        _map = new RatingMap(_memory, Slots, uint.MaxValue);
        _table = new HashSlots<BareHash>(_memory, Slots);
        _board = new KeyBoard(new ScratchStack(_memory, 1 << 20), Slots, KeyBoard.GroupSizeFor(Slots));
        _board.Clear();
        var positions = _memory.Allocate<int>(Slots).All;
        positions.Span.Fill(MaxHeap.Absent);
        _heap = new MaxHeap(_memory.Allocate<MaxHeap.Entry>(Slots).All, positions);
        var rng = new Rng(1);
        foreach (ref uint label in _labels.Span)
            label = rng.Below(1u << 22);
    }

    [Benchmark(OperationsPerInvoke = Lists)]
    public void SortByRank()
    {
        for (int list = 0; list < Lists; list++)
            _sorter.Sort(CopyOf(list));
    }

    [Benchmark(OperationsPerInvoke = Lists)]
    public void SortByDigits()
    {
        for (int list = 0; list < Lists; list++)
            _sorter.SortByDigits(CopyOf(list));
    }

    [Benchmark(OperationsPerInvoke = Lists)]
    public void SumInRatingMap()
    {
        for (int list = 0; list < Lists; list++)
        {
            _map.Prepare(Length);
            _map.AddAll(_labels.From(list * Length), _weights, Length);
            _map.Clear();
        }
    }

    [Benchmark(OperationsPerInvoke = Lists)]
    public void SumInSharedTable()
    {
        for (int list = 0; list < Lists; list++)
        {
            for (int i = 0; i < Length; i++)
            {
                _table.TryAdd(new BareHash((_labels[list * Length + i] + 1) * Scatter.Golden64), out _places[i]);
                _sums[_places[i]] += _weights[i];
            }
            foreach (long place in _places.Span)
                (_table[place], _sums[place]) = (default, 0);
        }
    }

    /// <summary>As a move of 2-way FM does: many keys change, and the largest is asked for once.</summary>
    [Benchmark(OperationsPerInvoke = Lists)]
    public int QueueOnKeyBoard()
    {
        int sum = 0;
        for (int list = 0; list < Lists; list++)
        {
            foreach (uint label in _labels.Slice(list * Length, Length))
                _board.Set((int)(label % Slots), (int)label);
            sum += _board.SlotOf(_board.Largest(0, Slots), 0);
        }
        return sum;
    }

    [Benchmark(OperationsPerInvoke = Lists)]
    public int QueueInHeap()
    {
        int sum = 0;
        for (int list = 0; list < Lists; list++)
        {
            foreach (uint label in _labels.Slice(list * Length, Length))
                _heap.Set((int)(label % Slots), label);
            sum += _heap.Pop();
        }
        return sum;
    }

    [GlobalCleanup]
    public void Dispose()
    {
        _memory.Dispose();
        GC.SuppressFinalize(this);
    }

    private Arcs CopyOf(int list)
    {
        _labels.Part(list * Length, Length).CopyTo(_copy);
        return new Arcs(_copy, _weights);
    }
}
