using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Keeps a read under the memory limit. Pages lie in the ledger's memory, but what describes the parts and row groups
/// is on the managed heap.
/// </summary>
internal sealed class ParquetRoom(RunContext run, InputFile input) : IDisposable
{
    /// <summary>What the plan holds for a row group, and for its part if it has no other.</summary>
    private const long BytesPerGroup = 1536;

    private long _planBytes;

    public void TakeForGroups(long groups)
    {
        long bytes = groups * BytesPerGroup;
        Require(bytes, laterBytes: bytes, "row groups are so many", betterSize: "larger");
        _planBytes += bytes;
        run.Memory.ChargeManaged(bytes);
    }

    /// <summary>A page is decompressed as a whole, so this is the one size that cannot be cut down.</summary>
    /// <param name="laterBytes">What the limit that a refusal advises must leave room for.</param>
    public void RequireForPages(long bytes, long laterBytes) =>
        Require(bytes, laterBytes, "pages are so large", betterSize: "smaller");

    public void Dispose() => run.Memory.ChargeManaged(-_planBytes);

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
    private long LimitFor(long bytes) => (run.Memory.LiveBytes + bytes + CellBatch.BytesPerWorker(run)) / 15 * 16;
}
