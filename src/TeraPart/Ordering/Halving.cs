using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>Puts a piece's vertices in the order of side 0, side 1 and the separator, and copies the sides.</summary>
internal sealed class Halving
{
    private const int Grain = 2048;

    private readonly Crew _crew;
    private readonly Piece _piece;

    /// <summary>Each vertex's new place in the piece, and the vertex of each place.</summary>
    private readonly Buffer<int> _places, _vertices;

    /// <summary>The place where each side starts, and where the separator does.</summary>
    private readonly int[] _starts = new int[3];

    public Halving(Crew crew, ScratchStack scratch, Piece piece, Buffer<byte> sides, Buffer<uint> order)
    {
        (_crew, _piece) = (crew, piece);
        int count = piece.Rows.Count;
        var (places, vertices) = (_places, _vertices) = (scratch.Take<int>(count), scratch.Take<int>(count));
        long mark = scratch.Top;

        // By side, and then by range of vertices.
        int ranges = crew.IsAlone ? 1 : (count + Grain - 1) / Grain;
        var cursors = scratch.Take<int>(3 * ranges);
        var ids = order.Part(piece.Begin, count);
        crew.For(count, (_, begin, end) =>
        {
            for (byte side = 0; side <= Separator.Between; side++)
                cursors[side * ranges + begin / Grain] = sides.Slice(begin, end - begin).Count(side);
        });
        for (int index = 0, sum = 0; index < cursors.Length; index++)
            (cursors[index], sum) = (sum, sum + cursors[index]);
        (_starts[1], _starts[2]) = (cursors[ranges], cursors[2 * ranges]);

        var moved = scratch.Take<uint>(count);
        crew.For(count, (_, begin, end) =>
        {
            int range = begin / Grain;
            Span<int> next = [cursors[range], cursors[ranges + range], cursors[2 * ranges + range]];
            for (int vertex = begin; vertex < end; vertex++)
            {
                int place = places[vertex] = next[sides[vertex]]++;
                (vertices[place], moved[place]) = (vertex, ids[vertex]);
            }
        });
        crew.For(count, (_, begin, end) => moved.Part(begin, end - begin).CopyTo(ids.From(begin)));
        scratch.Top = mark;
    }

    public TreeNode Node => new(_piece.Begin, _piece.Begin + _starts[2], _piece.Begin + _piece.Rows.Count, _piece.Depth);

    public Piece Side(ScratchStack store, int side, int weight)
    {
        var (rows, places) = (_piece.Rows, _places);
        var (start, count) = (_starts[side], _starts[side + 1] - _starts[side]);
        var vertices = _vertices.Part(start, count);
        var weights = store.Take<int>(count);
        long MostOf(int begin, int end)
        {
            long arcs = 0;
            foreach (int vertex in vertices.Slice(begin, end - begin))
                arcs += rows.Degree(vertex);
            return arcs;
        }
        var (first, arcs) = _crew.Write(store, count, rows.ArcCount, MostOf, (_, begin, end, output, ends) =>
        {
            for (int place = begin, at = 0; place < end; place++)
            {
                weights[place] = rows.Weights[vertices[place]];
                foreach (int target in rows.ArcsOf(vertices[place]).Span)
                {
                    // Every arc is copied and only those within the side count, which spares a branch.
                    int inSide = output[at] = places[target] - start;
                    at += inSide < count ? 1 : 0;
                }
                ends[place - begin] = at;
            }
        });
        return new Piece(new Rows(first, arcs, Stride: 1, weights, weight), _piece.Begin + start, _piece.Depth + 1);
    }
}
