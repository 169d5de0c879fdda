namespace TeraPart.Formats;

/// <summary>
/// Why a METIS file lists neighbour 0: it counts from 0, or it pads its lines. The remedy for one would give a wrong
/// graph for the other, so the first lines are read both ways.
/// </summary>
internal sealed class ZeroNeighbor(TextHead head, long headerLine, MetisLine layout, long vertices)
{
    private const int MostArcsSeen = 1 << 15;

    /// <summary>Under the wrong reading some lines list each other by chance, but not half as many.</summary>
    private const int ClearLead = 2;

    private const string CountsFromZero = "the file seems to count from 0, so add 1 to every neighbour";

    public string Describe(long vertex) =>
        $"vertex {vertex + 1} lists neighbour 0, but vertices are numbered 1 to {vertices}; {Advice()}";

    private string Advice()
    {
        string remove = layout.HasEdgeWeights ? "remove the zeros and their edge weights" : "remove the zeros";
        string isFiller = $"0 seems to mark a missing neighbour, so {remove}";
        var arcs = FirstArcs().Take(MostArcsSeen).ToHashSet();
        if (arcs.Any(arc => arc.Listed == vertices))
            return $"vertex {vertices} is listed too, and {isFiller}";

        int fromZero = CountMutual(arcs, firstId: 0);
        int fromOne = CountMutual(arcs, firstId: 1);
        if (fromOne > ClearLead * fromZero)
            return isFiller;
        if (fromZero > ClearLead * fromOne)
            return CountsFromZero;
        return $"if the file counts from 0, add 1 to every neighbour; if 0 marks a missing neighbour, {remove}";
    }

    private static int CountMutual(HashSet<(long Row, long Listed)> arcs, int firstId) =>
        arcs.Count(arc => arc.Listed - firstId > arc.Row && arcs.Contains((arc.Listed - firstId, arc.Row + firstId)));

    /// <summary>Rows count from 0, and neighbours are as the file has them.</summary>
    private IEnumerable<(long Row, long Listed)> FirstArcs()
    {
        var lines = head.Lines.Where(line => line.Number > headerLine && !line.IsComment);
        foreach (var (row, line) in lines.Index())
        {
            long[] numbers = line.Numbers ?? [];
            for (int i = layout.Leading; i < numbers.Length; i += layout.Stride)
                yield return (row, numbers[i]);
        }
    }
}
