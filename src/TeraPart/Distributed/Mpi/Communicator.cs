using System.Diagnostics;
using System.Runtime.CompilerServices;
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
internal sealed class Communicator(MpiLibrary mpi, int pieceBytes)
{
    private const int ExitCodeBits = 8;

    private delegate void Combination(ReadOnlySpan<long> input, Span<long> output);

    public int Rank => mpi.Rank;

    public int Size => mpi.Size;

    /// <summary>To other ranks.</summary>
    public long BytesSent { get; private set; }

    /// <summary>Throws on every rank if any gives an exit code other than 0. The lowest such rank is named.</summary>
    public void Agree(int exitCode = 0)
    {
        // A lower rank has a higher priority, so the maximum carries its exit code.
        long priority = Size - Rank;
        long own = exitCode == 0 ? 0 : priority << ExitCodeBits | (uint)exitCode;
        long worst = 0;
        mpi.AllReduce([own], new Span<long>(ref worst), Reduction.Max);
        if (worst != 0)
            throw new RankFailedException(rank: Size - (int)(worst >> ExitCodeBits), exitCode: (byte)worst);
    }

    /// <summary>
    /// Runs the work of all ranks, and returns its code. If any fails, all return the code of the lowest such rank, and
    /// that one alone reports the cause.
    /// </summary>
    /// <param name="codeOf">From 1 to 255.</param>
    public int RunTogether(Func<int> work, Func<Exception, int> codeOf, Action<Exception> report)
    {
        Exception? cause = null;
        try
        {
            int code;
            try
            {
                code = work();
            }
            catch (Exception error) when (error is not RankFailedException)
            {
                (cause, code) = (error, codeOf(error));
            }
            Agree(cause == null ? 0 : code);
            return code;
        }
        catch (RankFailedException failure)
        {
            if (failure.Rank == Rank)
                report(cause!);
            return failure.ExitCode;
        }
    }

    /// <summary>Ranks that were asked for different things would wait for each other forever.</summary>
    public void RequireSame(params (string Name, IEnumerable<double> Values)[] arguments)
    {
        static ulong Mix(ulong hash, double value) => Rng.Hash(hash, BitConverter.DoubleToUInt64Bits(value));
        long[] hashes = [.. arguments.Select(argument => (long)argument.Values.Aggregate(0UL, Mix))];
        long[] ofFirst = Rank == 0 ? [.. hashes] : new long[hashes.Length];
        Reduce(ofFirst, Reduction.Sum);
        int agreed = hashes.AsSpan().CommonPrefixLength(ofFirst);
        if (agreed < hashes.Length)
            throw new InvalidInputException($"{arguments[agreed].Name} differs between ranks 0 and {Rank}");
    }

    /// <summary>The first rank's value.</summary>
    public long OfFirst(long value) => Reduce(Rank == 0 ? value : 0, Reduction.Sum);

    public void Reduce(Span<long> values, Reduction reduction) =>
        CombineInPieces(values, (input, output) => mpi.AllReduce(input, output, reduction));

    /// <summary>Replaces each value by its sum over this rank and those before it.</summary>
    public void Scan(Span<long> values) => CombineInPieces(values, mpi.Scan);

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

    /// <summary>Gives every rank the items of all, in the order of the ranks.</summary>
    public NativeArray<T> Concatenate<T>(MemoryLedger memory, Buffer<T> items) where T : unmanaged
    {
        using var copies = memory.Allocate<T>(items.Length * Size);
        for (int rank = 0; rank < Size; rank++)
            items.CopyTo(copies.All.From(rank * items.Length));
        return Exchange(memory, copies.All, [.. Enumerable.Repeat(items.Length, Size)]).Items;
    }

    /// <summary>The same for the first rank alone. The others get none.</summary>
    public NativeArray<T> ToFirst<T>(MemoryLedger memory, Buffer<T> items) where T : unmanaged =>
        Exchange(memory, items, [items.Length, .. new long[Size - 1]]).Items;

    /// <summary>
    /// Sends <paramref name="counts"/>[r] items to rank r. Items lie in the order of the ranks, coming and going.
    /// </summary>
    public (NativeArray<T> Items, long[] Counts) Exchange<T>(MemoryLedger memory, Buffer<T> items, long[] counts)
        where T : unmanaged
    {
        Debug.Assert(counts.Length == Size && counts.Sum() <= items.Length);
        var arriving = new long[Size];
        Agree();
        mpi.AllToAll(counts, arriving);
        var received = memory.Allocate<T>(arriving.Sum());

        var outgoing = Parcels.Of(items, counts);
        var incoming = Parcels.Of(received.All, arriving);
        BytesSent += outgoing.Total - outgoing.Sizes[Rank];
        long mostBytes = Reduce(Math.Max(outgoing.Total, incoming.Total), Reduction.Max);
        if (mostBytes <= pieceBytes)
            mpi.AllToAll(outgoing.Bytes, outgoing.Pieces(0, mostBytes), incoming.Bytes, incoming.Pieces(0, mostBytes));
        else
            ExchangeInPieces(memory, outgoing, incoming);
        return (received, arriving);
    }

    /// <summary>MPI counts bytes in 32 bits, so each round carries only the next piece of every parcel.</summary>
    private void ExchangeInPieces(MemoryLedger memory, Parcels outgoing, Parcels incoming)
    {
        long perRank = Math.Max(1, pieceBytes / Size);
        using var leaving = memory.Allocate<byte>(perRank * Size);
        using var coming = memory.Allocate<byte>(perRank * Size);
        long largestParcel = Reduce(outgoing.Sizes.Max(), Reduction.Max);
        for (long done = 0; done < largestParcel; done += perRank)
        {
            int[] sent = outgoing.Pieces(done, perRank);
            int[] received = incoming.Pieces(done, perRank);
            outgoing.ForPieces(done, sent, leaving.All, (inParcel, packed) => inParcel.CopyTo(packed));
            mpi.AllToAll(leaving.All, sent, coming.All, received);
            incoming.ForPieces(done, received, coming.All, (inParcel, packed) => packed.CopyTo(inParcel));
        }
    }

    private void CombineInPieces(Span<long> values, Combination combine)
    {
        long[] own = values.ToArray();
        Agree();
        if (Size > 1)
            BytesSent += own.Length * (long)sizeof(long);
        int perPiece = pieceBytes / sizeof(long);
        for (int done = 0; done < own.Length; done += perPiece)
        {
            int count = Math.Min(perPiece, own.Length - done);
            combine(own.AsSpan(done, count), values.Slice(done, count));
        }
    }

    /// <summary>One side of an exchange: a parcel of bytes for or from each rank, one after another.</summary>
    private readonly record struct Parcels(Buffer<byte> Bytes, long[] Sizes)
    {
        public long Total => Sizes.Sum();

        public static Parcels Of<T>(Buffer<T> items, long[] counts) where T : unmanaged =>
            new(items.As<byte>(), Array.ConvertAll(counts, count => count * Unsafe.SizeOf<T>()));

        /// <summary>The size of each parcel's next piece, when so many of its bytes are done.</summary>
        public int[] Pieces(long done, long mostBytes) =>
            Array.ConvertAll(Sizes, size => (int)Math.Clamp(size - done, 0, mostBytes));

        /// <summary>Pairs each piece with its place in <paramref name="packed"/>, where they lie end to end.</summary>
        public void ForPieces(long done, int[] pieces, Buffer<byte> packed, Action<Buffer<byte>, Buffer<byte>> copy)
        {
            long parcelStart = 0;
            long packedStart = 0;
            for (int rank = 0; rank < pieces.Length; rank++)
            {
                if (pieces[rank] > 0)
                    copy(Bytes.Part(parcelStart + done, pieces[rank]), packed.Part(packedStart, pieces[rank]));
                parcelStart += Sizes[rank];
                packedStart += pieces[rank];
            }
        }
    }
}
