using System.Text;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Tests.Meshes;

/// <summary>A mesh as plain arrays, with its graphs by brute force. Nodes count from 0.</summary>
internal sealed record PlainMesh(int[][] Elements)
{
    public int NodeCount => Elements.Max(nodes => nodes.Max()) + 1;

    /// <summary>Squares in a plane, each whole or as two triangles.</summary>
    public static PlainMesh Plane(int width, int height, Func<bool> isSplit) => new(
    [
        .. from y in Enumerable.Range(0, height)
           from x in Enumerable.Range(0, width)
           let low = y * (width + 1) + x
           let high = low + width + 1
           from element in isSplit()
               ? new int[][] { [low, low + 1, high], [low + 1, high + 1, high] }
               : [[low, low + 1, high + 1, high]]
           select element,
    ]);

    public static PlainMesh Hexahedra(int side) =>
        Cubes(side, (x, y, z) => [[0, x, x + y, y, z, x + z, x + y + z, y + z]]);

    /// <summary>Six in each cube: one for each order in which a path can take the three axes.</summary>
    public static PlainMesh Tetrahedra(int side) => Cubes(side, (x, y, z) =>
        [.. new[] { (x, y), (x, z), (y, x), (y, z), (z, x), (z, y) }.Select(steps =>
            new[] { 0, steps.Item1, steps.Item1 + steps.Item2, x + y + z })]);

    /// <summary>No geometry: any widths, repeats within an element, unused nodes, and nodes in most elements.</summary>
    public static PlainMesh Arbitrary(Random random)
    {
        int nodes = random.Pick(5, 40, 900), hubs = random.Pick(0, 0, 1, 3);
        int least = random.Pick(1, 2, 3, 4, 8), most = least + random.Pick(0, 0, 2, 12);
        bool keepsRepeats = random.Next(3) == 0;
        int[] NextElement()
        {
            var listed = Enumerable.Range(0, random.Next(least, most + 1))
                .Select(place => place < hubs && random.Next(8) > 0 ? place : random.Next(nodes));
            return [.. keepsRepeats ? listed : listed.Distinct()];
        }
        return new PlainMesh([.. Enumerable.Range(0, random.Pick(1, 2, 70, 400)).Select(_ => NextElement())]);
    }

    /// <summary>The same mesh, with its elements and nodes in another order.</summary>
    public PlainMesh Shuffled(Random random)
    {
        int[] numbers = [.. Enumerable.Range(0, NodeCount)];
        random.Shuffle(numbers);
        int[][] elements = [.. Elements.Select(nodes => Array.ConvertAll(nodes, node => numbers[node]))];
        random.Shuffle(elements);
        return new PlainMesh(elements);
    }

    public PlainGraph Dual(int common)
    {
        var graph = new PlainGraph(Elements.Length);
        for (int first = 0; first < Elements.Length; first++)
        {
            for (int second = 0; second < first; second++)
            {
                int shared = 0;
                foreach (int node in Elements[first])
                    shared += Elements[second].AsSpan().Count(node);
                int smaller = Math.Min(Elements[first].Length, Elements[second].Length);
                if (shared > 0 && shared >= Math.Min(common, smaller - 1))
                    graph.Connect(first, second);
            }
        }
        return graph;
    }

    public PlainGraph Nodal()
    {
        var graph = new PlainGraph(NodeCount);
        var pairs = from nodes in Elements from low in nodes from high in nodes where low < high select (low, high);
        foreach (var (low, high) in pairs.Distinct())
            graph.Connect(low, high);
        return graph;
    }

    /// <param name="weights">Columns with a weight for each element.</param>
    public string ToMetis(params long[][] weights)
    {
        var text = new StringBuilder($"{Elements.Length}{(weights.Length > 0 ? $" {weights.Length}" : "")}\n");
        foreach (var (element, nodes) in Elements.Index())
        {
            var numbers = weights.Select(column => column[element]).Concat(nodes.Select(node => node + 1L));
            text.AppendJoin(' ', numbers).Append('\n');
        }
        return text.ToString();
    }

    public IndexLists ToLists(RunContext run)
    {
        var lists = IndexLists.Allocate(run, Elements.Length, Elements.Sum(nodes => nodes.Length), (uint)NodeCount);
        long item = 0;
        foreach (var (element, nodes) in Elements.Index())
        {
            lists.SetStart(element, item);
            foreach (int node in nodes)
                lists.Items[item++] = (uint)node;
        }
        return lists;
    }

    private static PlainMesh Cubes(int side, Func<int, int, int, int[][]> elementsForSteps)
    {
        int row = side + 1;
        var cells = Enumerable.Range(0, side);
        return new PlainMesh(
        [
            .. from z in cells
               from y in cells
               from x in cells
               from offsets in elementsForSteps(1, row, row * row)
               select Array.ConvertAll(offsets, offset => (z * row + y) * row + x + offset),
        ]);
    }
}
