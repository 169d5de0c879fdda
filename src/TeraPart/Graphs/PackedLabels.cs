using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// A copy of an array of labels in one, two or four bytes each, as their number allows. None loses its high bytes
/// like any other label, so it is told from the rest only in the original.
/// </summary>
internal sealed unsafe class PackedLabels : IDisposable
{
    /// <summary>So many labels are packed on the stack at a time, to be compared with the copy.</summary>
    private const int Stretch = 1024;

    private readonly WorkerTeam _team;
    private readonly NativeArray<uint> _labels;
    private readonly NativeArray<byte> _bytes;
    private readonly int _widthLog;
    private readonly uint _mask;

    /// <summary>The copy starts out undefined.</summary>
    public PackedLabels(WorkerTeam team, MemoryLedger memory, NativeArray<uint> labels, int labelCount)
    {
        (_team, _labels) = (team, labels);
        _widthLog = labelCount switch
        {
            <= 1 << 8 => 0,
            <= 1 << 16 => 1,
            _ => 2,
        };
        _mask = (uint)((1L << (8 << _widthLog)) - 1);
        _bytes = memory.Allocate<byte>(labels.Length << _widthLog);
    }

    /// <summary>For a copy of one byte a label.</summary>
    public Buffer<byte> Bytes => _bytes.All;

    public uint this[uint vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Unsafe.ReadUnaligned<uint>(ref _bytes[(long)vertex << _widthLog]) & _mask;
    }

    /// <summary>Brings the copy up to date.</summary>
    public void Update() => _team.For(_labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        Pack(begin, end - begin, _bytes.All.From(begin << _widthLog)));

    /// <summary>Looks up the copied label of each target that the reader has decoded.</summary>
    public void Gather(NeighborReader reader, int count, Buffer<uint> output)
    {
        Debug.Assert(count + Kernels.Overhang <= output.Length);
        if (_widthLog == 0)
            Kernels.Gather(_bytes.Pointer, reader.Targets.Pointer, count, Graph.None, output.Pointer);
        else if (_widthLog == 1)
            Kernels.Gather((ushort*)_bytes.Pointer, reader.Targets.Pointer, count, Graph.None, output.Pointer);
        else
            Kernels.Gather((uint*)_bytes.Pointer, reader.Targets.Pointer, count, Graph.None, output.Pointer);
    }

    /// <summary>Lists the vertices of a range whose label differs from the copy, and returns their number.</summary>
    public int ListChanged(long begin, long end, Buffer<uint> changed)
    {
        var current = Buffer<byte>.Over(stackalloc byte[Stretch * sizeof(uint)]);
        int count = 0;
        for (long first = begin; first < end; first += Stretch)
        {
            int length = (int)Math.Min(Stretch, end - first);
            Pack(first, length, current);
            var now = current.Slice(0, length << _widthLog);
            var before = _bytes.Slice(first << _widthLog, now.Length);
            int index = now.CommonPrefixLength(before) >> _widthLog;
            while (index < length)
            {
                changed[count++] = (uint)(first + index);
                int next = (index + 1) << _widthLog;
                index = (next + now[next..].CommonPrefixLength(before[next..])) >> _widthLog;
            }
        }
        return count;
    }

    private void Pack(long first, long count, Buffer<byte> output)
    {
        Debug.Assert(count << _widthLog <= output.Length);
        var labels = _labels.All.Part(first, count);
        if (_widthLog == 0)
            PackBytes(labels.Pointer, count, output.Pointer);
        else if (_widthLog == 1)
            PackShorts(labels.Pointer, count, (ushort*)output.Pointer);
        else
            labels.CopyTo(output.As<uint>());
    }

    private static void PackBytes(uint* labels, long count, byte* output)
    {
        long i = 0;
        for (; i + Vector<byte>.Count <= count; i += Vector<byte>.Count)
            Vector.Narrow(Shorts(labels + i), Shorts(labels + i + Vector<ushort>.Count)).Store(output + i);
        for (; i < count; i++)
            output[i] = (byte)labels[i];
    }

    private static void PackShorts(uint* labels, long count, ushort* output)
    {
        long i = 0;
        for (; i + Vector<ushort>.Count <= count; i += Vector<ushort>.Count)
            Shorts(labels + i).Store(output + i);
        for (; i < count; i++)
            output[i] = (ushort)labels[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> Shorts(uint* labels) =>
        Vector.Narrow(Vector.Load(labels), Vector.Load(labels + Vector<uint>.Count));

    public void Dispose() => _bytes.Dispose();
}
