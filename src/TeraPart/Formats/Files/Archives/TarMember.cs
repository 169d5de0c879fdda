using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The graph in a tar archive, which is read once and in order. A member whose name leaves no doubt is read as it
/// passes, and the rest of the archive is checked at its end. Any other is copied until the rest has been seen.
/// </summary>
internal sealed class TarMember : ForwardStream
{
    private readonly RunContext _run;
    private readonly PeekStream _archive;
    private readonly string _archiveName;
    private readonly TarEntries _entries;
    private readonly MemberChoice _choice;
    private ArchiveEntry? _member;
    private SpillStore? _copy;
    private ByteRange? _copied;
    private long _unread;

    public TarMember(RunContext run, PeekStream archive, string archiveName)
    {
        (_run, _archive, _archiveName) = (run, archive, archiveName);
        _entries = new TarEntries(archive);
        _choice = new MemberChoice(archiveName, "tar -xOf");
        try
        {
            FindGraph();
        }
        catch
        {
            _copy?.Dispose();
            throw;
        }
    }

    public string Name => _member!.Name;

    public override int Read(Span<byte> buffer)
    {
        if (_copied != null)
            return _copied.Read(buffer);
        int read = ReadData(buffer);
        if (read > 0 && _unread == 0)
        {
            PassRest();
            Confirm();
        }
        return read;
    }

    private void FindGraph()
    {
        while (NextCandidate() is { } entry)
        {
            if (entry.LinkTarget != null || entry.Obstacle != null)
                continue;
            if (MemberChoice.IsSurelyGraph(entry))
            {
                StartOn(entry);
                return;
            }
            if (_member == null || MemberChoice.Accompanies(_member, entry))
                Keep(entry);
        }
        Confirm();
        _copied = new ByteRange(_copy!, 0, _copy!.Length);
    }

    /// <summary>Reads to the very end, where a compressed archive has its checksum.</summary>
    private void PassRest()
    {
        bool hasMore = true;
        while (hasMore)
            hasMore = NextCandidate() != null;
    }

    private void Confirm()
    {
        var chosen = _choice.Decide(_run);
        if (chosen != _member)
            throw _choice.Refusal($"the graph is stored as a link to {chosen.Name}, among other files");
    }

    private void StartOn(ArchiveEntry entry)
    {
        _copy?.Dispose();
        _copy = null;
        (_member, _unread) = (entry, entry.Length);
    }

    private void Keep(ArchiveEntry entry)
    {
        StartOn(entry);
        _copy = _run.NewSpillStore();
        _copy.AppendAll(ReadData);
    }

    private int ReadData(Span<byte> buffer)
    {
        var wanted = buffer[..(int)Math.Min(buffer.Length, _unread)];
        _unread -= wanted.Length;
        return _archive.Read(wanted) == wanted.Length ? wanted.Length : throw Damaged();
    }

    private ArchiveEntry? NextCandidate()
    {
        try
        {
            while (_entries.Next() is { } entry)
            {
                if (_choice.Offer(entry))
                    return entry;
            }
            return null;
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            throw Damaged();
        }
    }

    private InvalidInputException Damaged() => new(
        $"{_archiveName}: the tar archive is damaged or cut short near its byte {_archive.Position}; fetch it again");

    protected override void Dispose(bool disposing)
    {
        _copy?.Dispose();
        base.Dispose(disposing);
    }
}
