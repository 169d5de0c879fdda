using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>One thread's buffer for the values of a map. It is valid only during the call.</summary>
/// <typeparam name="TValue">The program's values.</typeparam>
public readonly ref struct Emitter<TValue> where TValue : unmanaged
{
    private readonly MapBuffers _buffers;
    private readonly ArcList _buffer;

    internal Emitter(MapBuffers buffers, int thread) =>
        (_buffers, _buffer, Thread) = (buffers, buffers[thread], thread);

    /// <summary>From 0 to below <see cref="Engine.Threads"/>. Calls with one number never overlap.</summary>
    public int Thread { get; }

    /// <summary>Adds a value to those of a key.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Emit(uint key, TValue value)
    {
        uint position = PositionOf(key);
        if (_buffers.KeepsRecords)
            NextValue(position) = 1;
        Unsafe.As<long, TValue>(ref NextValue(position)) = value;
        FlushIfFull();
    }

    /// <summary>Adds any number of values that stay together and in their order.</summary>
    /// <exception cref="InvalidOperationException">The program does not keep records.</exception>
    public void EmitRecord(uint key, ReadOnlySpan<TValue> values)
    {
        if (!_buffers.KeepsRecords)
            throw new InvalidOperationException("a program that emits records must override KeepsRecords");
        uint position = PositionOf(key);
        NextValue(position) = values.Length;
        foreach (var value in values)
            Unsafe.As<long, TValue>(ref NextValue(position)) = value;
        FlushIfFull();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint PositionOf(uint key)
    {
        NativeArray<uint> positions = _buffers.Positions;
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(key, positions.Length);
        return positions[key];
    }

    /// <summary>A value lies across the weights of several entries. Returns the first of those.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref long NextValue(uint position)
    {
        for (int record = 0; record < ValueSize<TValue>.Records; record++)
            _buffer.Add(position, 0);
        return ref _buffer.Weights[_buffer.Count - ValueSize<TValue>.Records];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FlushIfFull()
    {
        if (_buffer.Count >= _buffers.Capacity)
            _buffers.Runs.Add(_buffer);
    }
}
