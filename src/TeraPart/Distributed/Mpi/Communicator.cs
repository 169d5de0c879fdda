using TeraPart.Memory;

namespace TeraPart.Distributed;

/// <summary>Some rank has failed. <see cref="Rank"/> is the one that tells the user why.</summary>
internal sealed class RankFailedException(int rank, int exitCode) : Exception($"rank {rank} failed")
{
    public int Rank { get; } = rank;

    public int ExitCode { get; } = exitCode;
}

/// <summary>
/// Collective operations of any size, from one thread of every rank. Each starts by asking whether all is well, which
/// is where a rank that has failed meets the others, wherever they are.
/// </summary>
internal sealed unsafe class Communicator(MpiLibrary mpi, int pieceBytes)
{
    private const int ExitCodeBits = 8;

    public int Rank => mpi.Rank;

    public int Size => mpi.Size;

    /// <summary>To other ranks.</summary>
    public long BytesSent { get; private set; }

    /// <summary>Throws on every rank if any gives an exit code other than 0. The lowest such rank is named.</summary>
    public void Agree(int exitCode = 0)
    {
        long own = exitCode == 0 ? 0 : (long)(Size - Rank) << ExitCodeBits | (uint)exitCode, worst;
        mpi.AllReduce(&own, &worst, 1, Reduction.Max);
        if (worst != 0)
            throw new RankFailedException(Size - (int)(worst >> ExitCodeBits), (byte)worst);
    }

    public void Reduce(Span<long> values, Reduction reduction) => InPieces(values, (input, output, count) => mpi.AllReduce((long*)input, (long*)output, count, reduction));

    /// <summary>Replaces each value by its sum over this rank and those before it.</summary>
    public void Scan(Span<long> values) => InPieces(values, (input, output, count) => mpi.Scan((long*)input, (long*)output, count));

    public long Reduce(long value, Reduction reduction)
    {
        Reduce(new Span<long>(ref value), reduction);
        return value;
    }

    /// <summary>Every rank's value.</summary>
    public long[] Gather(long value)
    {
        var values = new long[Size];
        values[Rank] = value;
        Reduce(values, Reduction.Sum);
        return values;
    }

    /// <summary>Sends <paramref name="counts"/>[r] items to rank r. Items lie in the order of the ranks, coming and going.</summary>
    public (NativeArray<T> Items, long[] Counts) Exchange<T>(MemoryLedger memory, T* items, long[] counts) where T : unmanaged
    {
        var arriving = new long[Size];
        Agree();
        fixed (long* input = counts, output = arriving)
            mpi.AllToAll(input, output);
        var received = memory.Allocate<T>(arriving.Sum());
        long[] sendBytes = Array.ConvertAll(counts, count => count * sizeof(T)), receiveBytes = Array.ConvertAll(arriving, count => count * sizeof(T));
        BytesSent += sendBytes.Sum() - sendBytes[Rank];
        if (Reduce(Math.Max(sendBytes.Sum(), receiveBytes.Sum()), Reduction.Max) <= pieceBytes)
            mpi.AllToAll((byte*)items, Array.ConvertAll(sendBytes, bytes => (int)bytes), (byte*)received.Pointer, Array.ConvertAll(receiveBytes, bytes => (int)bytes));
        else
            ExchangeInPieces(memory, (byte*)items, sendBytes, (byte*)received.Pointer, receiveBytes);
        return (received, arriving);
    }

    private void ExchangeInPieces(MemoryLedger memory, byte* input, long[] sendBytes, byte* output, long[] receiveBytes)
    {
        long perRank = Math.Max(1, pieceBytes / Size);
        using NativeArray<byte> leaving = memory.Allocate<byte>(perRank * Size), coming = memory.Allocate<byte>(perRank * Size);
        for (long done = 0, most = Reduce(sendBytes.Max(), Reduction.Max); done < most; done += perRank)
        {
            int[] PiecesOf(long[] bytes) => Array.ConvertAll(bytes, all => (int)Math.Clamp(all - done, 0, perRank));
            int[] sent = PiecesOf(sendBytes), received = PiecesOf(receiveBytes);
            for (long rank = 0, start = 0, place = 0; rank < Size; start += sendBytes[rank], place += sent[rank++])
                Buffer.MemoryCopy(input + start + done, leaving.Pointer + place, sent[rank], sent[rank]);
            mpi.AllToAll(leaving.Pointer, sent, coming.Pointer, received);
            for (long rank = 0, start = 0, place = 0; rank < Size; start += receiveBytes[rank], place += received[rank++])
                Buffer.MemoryCopy(coming.Pointer + place, output + start + done, received[rank], received[rank]);
        }
    }

    private void InPieces(Span<long> values, Action<nint, nint, int> combine)
    {
        long[] own = values.ToArray();
        Agree();
        BytesSent += Size > 1 ? own.Length * (long)sizeof(long) : 0;
        fixed (long* input = own, output = values)
        {
            for (int done = 0, piece = pieceBytes / sizeof(long); done < own.Length; done += piece)
                combine((nint)(input + done), (nint)(output + done), Math.Min(piece, own.Length - done));
        }
    }
}
