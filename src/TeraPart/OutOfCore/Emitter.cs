using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>One thread's buffer for the values of a map. It is valid only during the call.</summary>
/// <typeparam name="TValue">The program's values.</typeparam>
public readonly ref struct Emitter<TValue> where TValue : unmanaged
{
    private readonly ArcList _buffer;
    private readonly SortedRuns _runs;
    private readonly NativeArray<uint> _positions;
    private readonly long _mostRecords;

    internal Emitter(ArcList buffer, long mostRecords, SortedRuns runs, NativeArray<uint> positions)
    {
        (_buffer, _mostRecords, _runs) = (buffer, mostRecords, runs);
        _positions = positions;
    }

    /// <summary>Adds a value to those of a key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Emit(uint key, TValue value)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(key, _positions.Length);
        for (int record = 0; record < ValueSize<TValue>.Records; record++)
            _buffer.Add(_positions[key], 0);
        // The value lies across the weights of its records.
        ref long firstWeight = ref _buffer.Weights[_buffer.Count - ValueSize<TValue>.Records];
        Unsafe.As<long, TValue>(ref firstWeight) = value;
        if (_buffer.Count >= _mostRecords)
            _runs.Add(_buffer);
    }
}
