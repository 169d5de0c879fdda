using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Keeps a read under the memory limit. Pages lie in the ledger's memory, but what describes the parts and row groups
/// is on the managed heap, where the ledger does not see it.
/// </summary>
internal sealed class ParquetRoom(RunContext run, InputFile input) : IDisposable
{
    /// <summary>What the plan holds for a row group, and for its part if it has no other.</summary>
    private const long BytesPerGroup = 1536;

    private const long MostGarbageBytes = 2 << 20;

    /// <summary>Never touched: it stands in the ledger for the plan.</summary>
    private readonly ParquetScratch _ofPlan = new(run.Memory);
    private long _nextCollection = GC.GetTotalAllocatedBytes() + MostGarbageBytes;

    public void TakeForGroups(long groups)
    {
        long bytes = groups * BytesPerGroup;
        Require(bytes, laterBytes: bytes, "row groups are so many", betterSize: "larger");
        _ofPlan.Take(bytes);
    }

    /// <summary>A page is decompressed as a whole, so this is the one size that cannot be cut down.</summary>
    /// <param name="laterBytes">What the limit that a refusal advises must leave room for.</param>
    public void RequireForPages(long bytes, long laterBytes) =>
        Require(bytes, laterBytes, "pages are so large", betterSize: "smaller");

    /// <summary>Left alone, the runtime lets the garbage of many footers grow to 100 MiB. For any worker.</summary>
    public void LimitGarbage()
    {
        long due = Volatile.Read(ref _nextCollection);
        if (!run.Budget.HasUserLimit || GC.GetTotalAllocatedBytes() < due)
            return;
        long next = GC.GetTotalAllocatedBytes() + MostGarbageBytes;
        if (Interlocked.CompareExchange(ref _nextCollection, next, due) == due)
            GC.Collect(generation: 1);
    }

    public void Dispose() => _ofPlan.Dispose();

    private void Require(long bytes, long laterBytes, string cause, string betterSize)
    {
        const long SpareMebibytes = 8;
        var memory = run.Memory;
        if (LimitFor(bytes) <= memory.Limit)
            return;
        long mebibytes = ((LimitFor(laterBytes) + memory.Overhead) >> 20) + SpareMebibytes;
        string raise = run.Budget.HasUserLimit ? $"give --memory-limit {mebibytes}M, or " : "";
        throw new InsufficientMemoryException(
            $"{input.Name}: its {cause} that reading them takes {Words.Size(bytes)}, which is more than is left of "
            + $"{Words.Size(memory.Limit + memory.Overhead)}; {raise}write it again with {betterSize} row groups");
    }

    /// <summary>A sixteenth of the limit is left for the spool of edges.</summary>
    private long LimitFor(long bytes) => (run.Memory.LiveBytes + bytes + ParquetEdgeParser.BatchBytes(run)) / 15 * 16;
}
