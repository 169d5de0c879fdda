using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// One pass over the records of a Scotch graph. Only a record's degree tells where the next starts, so workers parse
/// their pieces side by side, hop from degree to degree in turn, and visit whole groups of records side by side again.
/// Positions count the numbers of the file.
/// </summary>
internal sealed class ScotchRecords : IDisposable
{
    /// <summary>A group of records is held as a whole.</summary>
    private const long MostGroupNumbers = 1 << 28;

    private const long Unknown = -1;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly ScotchHeader _header;
    private readonly NumberPieces _pieces;
    private readonly PerWorker<Buffers> _buffers;
    private readonly Turnstile _cutting = new();

    /// <summary>Where each piece starts, from which a message finds a line again.</summary>
    private readonly NativeArray<Mark> _marks;

    // These belong to the worker whose turn it is. The carry has the numbers after the last whole group.
    private readonly NativeList<long> _carry;
    private long _marked;
    private long _position;
    private long _line;
    private Place _next = new(Record: 0, ScotchHeader.Numbers);
    private long _nextEnd = Unknown;
    private Place _groupStart = new(Record: 0, ScotchHeader.Numbers);
    private bool _hasFailed;

    public ScotchRecords(RunContext run, InputFile file, ScotchHeader header, HeadLine firstLine)
    {
        (_run, _file, _header) = (run, file, header);
        _pieces = new NumberPieces(run, file, firstLine.Start);
        _line = firstLine.Number;
        _buffers = run.PerWorker(() => new Buffers(run.Memory));
        _marks = run.Memory.Allocate<Mark>(_pieces.Count);
        _carry = new NativeList<long>(run.Memory);
    }

    /// <summary>Gets the records from the start of a group to the end of one, and may change them.</summary>
    public delegate void GroupsBody(int worker, long firstRecord, Buffer<long> numbers);

    /// <summary>The sum of the degrees.</summary>
    public long Arcs { get; private set; }

    public void ForEach(GroupsBody body)
    {
        _run.Team.For(_pieces.Count, 1, (worker, piece, _) =>
        {
            var cut = ParseAndCut(worker, piece);
            if (cut.OwnEnd == 0)
                return;
            var buffers = _buffers[worker];
            buffers.Groups.AddRange(buffers.Numbers.All.Slice(cut.OwnStart, cut.OwnEnd - cut.OwnStart));
            body(worker, cut.FirstRecord, buffers.Groups.All);
        });
        if (_next.Record < _header.Vertices)
        {
            throw _file.ErrorAtLine(_line, $"the file ends after {_next.Record} vertices, but the header declares "
                + $"{_header.Vertices}; it is cut short, or a degree or the flags are wrong");
        }
    }

    /// <summary>For a record that has been reached. Any thread may ask.</summary>
    public InvalidInputException ErrorAtRecord(long record, string cause)
    {
        long piece = LastMarked(mark => mark.GroupStart.Record <= record);
        var (current, position) = _marks[piece].GroupStart;
        using var words = WordsFrom(position).GetEnumerator();
        long Pass(long count)
        {
            for (long i = 0; i < count; i++)
                words.MoveNext();
            return ScotchHeader.NumberOf(words.Current.Word);
        }

        for (; current < record; current++)
            Pass(Pass(_header.Leading + 1) * _header.Stride);
        Pass(1);
        return _file.ErrorAtLine(words.Current.Line, cause);
    }

    private Cut ParseAndCut(int worker, long piece)
    {
        Buffers buffers;
        (long Newlines, string? Fault) parsed;
        try
        {
            buffers = _buffers[worker];
            parsed = _pieces.Parse(piece, buffers.Text, buffers.Numbers);
        }
        catch
        {
            // Later pieces wait for this one's turn.
            using var failedTurn = _cutting.Enter(piece);
            _hasFailed = true;
            throw;
        }

        using var turn = _cutting.Enter(piece);
        if (_hasFailed)
            return default;
        _hasFailed = true;
        _marks[piece] = new Mark(_position, _line, _groupStart);
        Volatile.Write(ref _marked, piece + 1);
        var cut = TakeGroups(buffers);
        if (parsed.Fault != null)
            throw ErrorAt(_position, parsed.Fault);
        _line += parsed.Newlines;
        _hasFailed = false;
        return cut;
    }

    /// <summary>Hands the carry to the worker if the piece completes a group, and carries what is left.</summary>
    private Cut TakeGroups(Buffers buffers)
    {
        var numbers = buffers.Numbers.All;
        var before = _groupStart;
        long ownStart = Math.Clamp(before.Position - _position, 0, numbers.Length);
        Hop(numbers);

        bool completesGroup = _groupStart != before;
        long ownEnd = completesGroup ? _groupStart.Position - _position : 0;
        if (completesGroup)
        {
            _carry.All.CopyTo(buffers.Groups.Resize(_carry.Count));
            _carry.Clear();
        }
        _carry.AddRange(numbers.From(Math.Max(ownStart, ownEnd)).Span);
        _position += numbers.Length;
        return new Cut(before.Record, ownStart, ownEnd);
    }

    /// <summary>Passes all records that end within these numbers.</summary>
    private void Hop(Buffer<long> numbers)
    {
        long end = _position + numbers.Length;
        int leading = _header.Leading;
        while (_next.Record < _header.Vertices)
        {
            long degreeAt = _next.Position + leading;
            if (_nextEnd == Unknown && degreeAt < end)
                _nextEnd = EndOfRecord(degreeAt, degree: numbers[degreeAt - _position]);
            if (_nextEnd == Unknown || _nextEnd > end)
                return;
            _next = new Place(_next.Record + 1, _nextEnd);
            _nextEnd = Unknown;
            if (_next.Record % Graph.GroupSize == 0 || _next.Record == _header.Vertices)
                _groupStart = _next;
        }
        if (end > _next.Position)
        {
            throw ErrorAt(_next.Position, $"the header declares {_header.Vertices} vertices, but more numbers follow "
                + "them; the header, a degree or the flags are wrong");
        }
    }

    private long EndOfRecord(long degreeAt, long degree)
    {
        long end = degreeAt + 1 + degree * _header.Stride;
        if (end - _groupStart.Position > MostGroupNumbers)
        {
            throw ErrorAt(degreeAt, $"a degree is {degree}, and the limit is {MostGroupNumbers} numbers "
                + $"for {Graph.GroupSize} vertices in a row");
        }
        Arcs += degree;
        return end;
    }

    private InvalidInputException ErrorAt(long position, string cause) =>
        _file.ErrorAtLine(WordsFrom(position).First().Line, cause);

    private IEnumerable<(string Word, long Line)> WordsFrom(long position)
    {
        long piece = LastMarked(mark => mark.Position <= position);
        var (first, line, _) = _marks[piece];
        return _pieces.WordsFrom(piece).Skip((int)(position - first)).Select(word => (word.Word, line + word.Newlines));
    }

    private long LastMarked(Func<Mark, bool> liesBefore)
    {
        long piece = Volatile.Read(ref _marked) - 1;
        while (!liesBefore(_marks[piece]))
            piece--;
        return piece;
    }

    public void Dispose()
    {
        _buffers.Dispose();
        _marks.Dispose();
        _carry.Dispose();
    }

    /// <summary>Where a record starts.</summary>
    private readonly record struct Place(long Record, long Position);

    private readonly record struct Mark(long Position, long Line, Place GroupStart);

    /// <summary>Which of a piece's numbers complete the groups that its worker visits. None if the end is 0.</summary>
    private readonly record struct Cut(long FirstRecord, long OwnStart, long OwnEnd);

    private sealed class Buffers(MemoryLedger memory) : IDisposable
    {
        public NativeList<byte> Text { get; } = new(memory);
        public NativeList<long> Numbers { get; } = new(memory);
        public NativeList<long> Groups { get; } = new(memory);

        public void Dispose()
        {
            Text.Dispose();
            Numbers.Dispose();
            Groups.Dispose();
        }
    }
}
