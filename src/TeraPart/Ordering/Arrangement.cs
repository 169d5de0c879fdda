using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>A stretch of the order that is yet to be dissected.</summary>
/// <param name="MostArcs">A bound on those between its vertices.</param>
/// <param name="LikelySeparator">Its weight, as far as the parent's tells.</param>
internal readonly record struct Piece(int Begin, int Count, int Depth, long MostArcs, double LikelySeparator)
{
    public int End => Begin + Count;

    public static Piece First(Graph graph, int count) => new(0, count, Depth: 0, graph.ArcCount, LikelySeparator: 0);
}

/// <summary>
/// The order while it is being made. A piece is copied out of the store only for its own separator, so no copy outlives
/// its use. Workers may rearrange different pieces at once, since a vertex never leaves its stretch.
/// </summary>
internal sealed class Arrangement : IDisposable
{
    /// <summary>Of the neighbours of a separator's vertex, about this share lies on one side.</summary>
    private const float ShareOfASide = 0.4f;

    /// <summary>Halos add up as whole numbers of such parts, so that the order of the sum does not matter.</summary>
    private const int PartsOfARow = 16;

    private readonly NativeArray<int> _positions;

    /// <param name="vertices">All of the graph. They are rearranged in place.</param>
    public Arrangement(RunContext run, Graph graph, NativeArray<uint> vertices)
    {
        (Graph, Vertices, _positions) = (graph, vertices.All, run.NewShared<int>(graph.VertexCount));
        run.Team.ForEach(vertices.Length, position => _positions[vertices[position]] = (int)position);
    }

    public Graph Graph { get; }

    /// <summary>The dense rows come after so many. They border on nearly all, so no halo counts them.</summary>
    public required int SparseCount { get; init; }

    /// <summary>Of each position.</summary>
    public Buffer<uint> Vertices { get; }

    /// <summary>Of each vertex. Within a leaf that has been ordered, they are out of date.</summary>
    public Buffer<int> Positions => _positions.All;

    public Rows Copy(Crew crew, ScratchStack store, Piece piece)
    {
        var vertices = Vertices.Part(piece.Begin, piece.Count);
        var weights = new PerVertex<int>(store, piece.Count, shared: Graph.VertexWeights.AreUnit ? 1 : null);
        var halos = new PerVertex<float>(store, piece.Count, shared: piece.Count == SparseCount ? 0 : null);
        var (total, haloParts) = (0, 0L);
        long MostOf(int begin, int end) => Graph.DegreeSum(vertices.Part(begin, end - begin));
        var (first, arcs) = crew.Write(store, piece.Count, piece.MostArcs, MostOf, (bench, begin, end, output, ends) =>
        {
            var (weight, parts) = (0, 0L);
            for (int place = begin, at = 0; place < end; place++)
            {
                ends[place - begin] = at = CopyArcs(bench.Reader, piece, vertices[place], output, at, out float halo);
                weight += weights.Varies ? weights[place] = (int)Graph.Weight(vertices[place]) : 1;
                parts += halos.Varies ? (long)(PartsOfARow * (halos[place] = halo)) : 0;
            }
            Interlocked.Add(ref total, weight);
            Interlocked.Add(ref haloParts, parts);
        });
        return new Rows(first, arcs, weights, halos, total, (float)haloParts / PartsOfARow);
    }

    /// <summary>
    /// Puts a piece in the order of side 0, side 1 and the separator. Returns the vertices of each side.
    /// </summary>
    public (int First, int Second) Halve(Crew crew, ScratchStack scratch, Piece piece, Buffer<byte> sides)
    {
        long mark = scratch.Top;
        var vertices = Vertices.Part(piece.Begin, piece.Count);
        var before = scratch.Take<uint>(piece.Count);

        // By side, and then by range of vertices.
        int ranges = crew.RangesOf(piece.Count);
        var cursors = scratch.Take<int>(3 * ranges);
        crew.For(piece.Count, (_, begin, end) =>
        {
            vertices.Part(begin, end - begin).CopyTo(before.From(begin));
            for (byte side = 0; side <= Separator.Between; side++)
                cursors[side * ranges + begin / Crew.Grain] = sides.Slice(begin, end - begin).Count(side);
        });
        Crew.SumUpAlone(cursors.Span, start: piece.Begin);
        crew.For(piece.Count, (_, begin, end) =>
        {
            int range = begin / Crew.Grain;
            Span<int> next = [cursors[range], cursors[ranges + range], cursors[2 * ranges + range]];
            for (int place = begin; place < end; place++)
                Vertices[_positions[before[place]] = next[sides[place]]++] = before[place];
        });
        scratch.Top = mark;
        return (cursors[ranges] - piece.Begin, cursors[2 * ranges] - cursors[ranges]);
    }

    /// <summary>Writes the arcs within the piece from there on, and returns where they end.</summary>
    private int CopyArcs(NeighborReader reader, in Piece piece, uint vertex, Buffer<int> output, int at, out float halo)
    {
        var positions = Positions;
        halo = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint target in reader.Targets.Slice(0, count))
            {
                int place = positions[target] - piece.Begin;
                if ((uint)place < (uint)piece.Count)
                    output[at++] = place;
                else if (positions[target] < SparseCount)
                    halo += Graph.Weight(target) / Math.Max(1, ShareOfASide * Graph.Degree(target));
            }
        }
        return at;
    }

    public void Dispose() => _positions.Dispose();
}
