using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// One rank's range of a file that all ranks write. An NFS client writes whole pages, so two that share a page can wipe
/// out each other's bytes. Therefore a rank writes only whole pages. The first rank writes the seams between them.
/// </summary>
internal sealed class SharedRange : IDisposable
{
    private readonly RunContext _run;
    private readonly OutputFile _output;

    /// <summary>Where the whole pages lie. The two are equal if there are none.</summary>
    private readonly long _innerStart, _innerEnd;

    private readonly long _start;

    /// <summary>The bytes before the whole pages, and then those after them.</summary>
    private readonly NativeList<byte> _seams;

    private long _position;

    public SharedRange(RunContext run, OutputFile output, long start, long end)
    {
        // A multiple of every size of page.
        long page = run.Thresholds.ReadBytes;
        (_run, _output, _start, _position) = (run, output, start, start);
        _innerStart = Math.Min(end, (start + page - 1) / page * page);
        _innerEnd = Math.Max(_innerStart, end / page * page);
        _seams = new NativeList<byte>(run.Memory);
        output.Stream.Position = _innerStart;
    }

    /// <summary>The next bytes of the range.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        int from = (int)Math.Clamp(_innerStart - _position, 0, bytes.Length);
        int to = (int)Math.Clamp(_innerEnd - _position, 0, bytes.Length);
        _seams.AddRange(bytes[..from]);
        _output.Write(bytes[from..to]);
        _seams.AddRange(bytes[to..]);
        _position += bytes.Length;
    }

    /// <summary>All ranks call this in the end.</summary>
    public void WriteSeams(Communicator ranks)
    {
        long[] starts = ranks.Gather(_start);
        long[] innerStarts = ranks.Gather(_innerStart), innerEnds = ranks.Gather(_innerEnd);
        long[] allToFirst = [_seams.Count, .. new long[ranks.Size - 1]];
        var (gathered, counts) = ranks.Exchange(_run.Memory, _seams.All, allToFirst);
        using (gathered)
        {
            var rest = gathered.All;
            for (int rank = 0; rank < ranks.Size && !rest.IsEmpty; rank++)
            {
                long leading = innerStarts[rank] - starts[rank];
                WriteAt(starts[rank], rest.Part(0, leading));
                WriteAt(innerEnds[rank], rest.Part(leading, counts[rank] - leading));
                rest = rest.From(counts[rank]);
            }
        }
    }

    public void Dispose() => _seams.Dispose();

    private void WriteAt(long position, Buffer<byte> bytes)
    {
        _output.Stream.Position = position;
        _output.Write(bytes.Span);
    }
}
