namespace TeraPart.Formats;

/// <summary>Finds the line of a vertex in a METIS file again, for a message. Any thread may use it.</summary>
internal sealed class VertexLines(MetisHeader header)
{
    /// <summary>The first vertex after the header and after each stretch of comments, with its line.</summary>
    private readonly SortedList<uint, long> _lineOfVertex = new() { [0] = header.Line + 1 };
    private readonly Gate _gate = new();

    /// <summary>Notes that the vertex stands on this line, unless more comments come first.</summary>
    public void Note(long vertex, long line)
    {
        bool followsNoComment = line == header.Line + 1 + vertex;
        if (vertex >= header.Vertices || followsNoComment)
            return;
        using (_gate.Enter())
            _lineOfVertex[(uint)vertex] = Math.Max(line, _lineOfVertex.GetValueOrDefault((uint)vertex));
    }

    public long LineOf(uint vertex)
    {
        using (_gate.Enter())
        {
            var (earlier, line) = _lineOfVertex.Last(entry => entry.Key <= vertex);
            return line + (vertex - earlier);
        }
    }
}
