using System.Globalization;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>The first line of an edge list when it holds two numbers. The spool has all the other rows.</summary>
internal sealed class DoubtfulLine(RunContext run, InputFile file, EdgeSpool spool, HeadRow line)
{
    /// <summary>Fewer rows say nothing about whether the file is cut short.</summary>
    private const int TellingRows = 16;

    private readonly ulong _rows = (ulong)spool.Count;
    private readonly ulong _largestId = spool.LargestId;

    /// <summary>It is <c>n m</c> if the other rows bear that out, and an edge if nothing suggests otherwise.</summary>
    public void Settle(EdgeListLayout layout, ReadOptions options)
    {
        ulong vertices = ulong.Parse(line.Cells[0], CultureInfo.InvariantCulture);
        ulong edges = ulong.Parse(line.Cells[1], CultureInfo.InvariantCulture);

        if (layout.IsGuessed && IsHypergraphHeader(vertices, edges))
        {
            throw file.ErrorAtLine(line.Line,
                "this looks like the header of an hMETIS hypergraph, which counts the rows and then the vertices; "
                + "remove the line if it is, or give -f edges if it is an edge");
        }

        // Above rows with values, the line stands out by having none.
        bool mayBeHeader = layout.HasValues || CoversIds(vertices);
        if (mayBeHeader && CountsRows(vertices, edges))
        {
            run.Note($"{file.Name}: line {line.Line} is taken as the numbers of vertices and edges; "
                + "if it is an edge, put the heading 'source target' above it");
            if (options.Vertices == null)
                DeclareVertices(vertices);
            return;
        }

        bool lacksValue = layout.HasValues && (layout.IsGuessed || options.EdgeWeights);
        if (lacksValue || (layout.IsGuessed && LooksCut(vertices, edges)))
        {
            throw file.ErrorAtLine(line.Line,
                $"this looks like a header of {vertices} vertices and {edges} edges, but {_rows} rows follow; "
                + "the file may be cut short. "
                + "Remove the line if it is a wrong header, or give -f edges if it is an edge");
        }

        if (layout.IsGuessed && CoversIds(vertices) && _rows >= TellingRows && edges > _rows)
        {
            run.Warn($"{file.Name}: line {line.Line} is taken as an edge",
                "if it gives the numbers of vertices and edges, the file is cut short");
        }
        spool.Add(worker: 0, [new RawEdge(vertices, edges, Weight: 1)]);
    }

    private bool IsHypergraphHeader(ulong nets, ulong vertices) =>
        nets == _rows && nets != vertices && vertices == _largestId && spool.SmallestId > 0
        && (nets > vertices || _rows >= TellingRows);

    private bool CoversIds(ulong vertices) => vertices >= _largestId;

    /// <summary>The ids reach at least half of the way.</summary>
    private bool FitsIds(ulong vertices) => CoversIds(vertices) && vertices / 2 <= _largestId;

    /// <summary>A list may give each edge once, or in both directions.</summary>
    private bool CountsRows(ulong vertices, ulong edges) => _rows == edges || (FitsIds(vertices) && _rows == 2 * edges);

    private bool LooksCut(ulong vertices, ulong edges)
    {
        bool isCutLate = FitsIds(vertices) && edges > vertices + 1;
        // A file that was cut early has not come to its high ids yet.
        bool isCutEarly = vertices > _largestId && edges > Math.Max(_largestId, _rows) && edges >= vertices - 1;
        return _rows >= TellingRows && (isCutLate || isCutEarly);
    }

    /// <summary>Vertices without edges are known only if it is clear whether ids count from 0 or from 1.</summary>
    private void DeclareVertices(ulong count)
    {
        bool fromZero = spool.SmallestId == 0 && _largestId < count;
        bool fromOne = spool.SmallestId > 0 && _largestId == count;
        bool isPlausible = count <= Graph.MostVertices && CoordinateReader.IsPlausible((long)count, spool.Count);
        if ((fromZero || fromOne) && isPlausible)
        {
            spool.Declared = (fromZero ? 0u : 1, count);
        }
        else if (_largestId < count)
        {
            run.Note($"{file.Name}: of the {count} vertices declared, only those that occur in an edge are kept; "
                + $"if the ids count from 0, --vertices {count} keeps them all");
        }
    }
}
