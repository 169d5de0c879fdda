using System.Text;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Tests.Support;

/// <summary>The reference that the product is held against: a graph as dictionaries, sharing no logic with the store.</summary>
internal sealed class PlainGraph(int vertexCount)
{
    public SortedDictionary<int, long>[] Arcs { get; } = [.. Enumerable.Range(0, vertexCount).Select(_ => new SortedDictionary<int, long>())];

    public long[] Weights { get; } = [.. Enumerable.Repeat(1L, vertexCount)];

    public List<long[]> FurtherWeights { get; } = [];

    public int VertexCount => Arcs.Length;

    public long EdgeCount => Arcs.Sum(arcs => (long)arcs.Count) / 2;

    public bool HasVertexWeights => Weights.Any(weight => weight != 1);

    public bool HasEdgeWeights => Arcs.Any(arcs => arcs.Values.Any(weight => weight != 1));

    public IEnumerable<(int From, int To, long Weight)> Edges =>
        Arcs.SelectMany((arcs, from) => arcs.Where(arc => arc.Key > from).Select(arc => (from, arc.Key, arc.Value)));

    public static unsafe PlainGraph From(RunContext run, Graph graph)
    {
        var plain = new PlainGraph((int)graph.VertexCount);
        using var reader = new NeighborReader(graph, run.Memory);
        for (uint vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            plain.Weights[vertex] = graph.Weight(vertex);
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                for (int i = 0; i < count; i++)
                    plain.Arcs[vertex].Add((int)reader.Targets[i], reader.Weights[i]);
            }
            Assert.Equal(plain.Arcs[vertex].Count, graph.Degree(vertex));
        }
        foreach (var column in graph.FurtherWeights)
            plain.FurtherWeights.Add([.. plain.Weights.Select((_, vertex) => column[(uint)vertex])]);
        Assert.Equal(plain.EdgeCount, graph.EdgeCount);
        Assert.Equal(plain.Weights.Sum(), graph.TotalWeight);
        return plain;
    }

    public PlainGraph Connect(int first, int second, long weight = 1)
    {
        if (first != second)
            Arcs[first][second] = Arcs[second][first] = weight;
        return this;
    }

    public unsafe Graph Compress(RunContext run)
    {
        var weights = HasVertexWeights ? new VertexWeights(run.Memory, (uint)VertexCount, Weights.Max()) : VertexWeights.Unit;
        using var builder = new GraphBuilder(run, (uint)VertexCount, 2 * EdgeCount, HasEdgeWeights, weights);
        run.Team.For(VertexCount, Graph.GroupSize, (worker, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
            {
                fixed (uint* targets = Arcs[vertex].Keys.Select(target => (uint)target).Concat(new uint[8]).ToArray())
                fixed (long* arcWeights = Arcs[vertex].Values.ToArray())
                    builder.Writer(worker).Add((uint)vertex, Weights[vertex], new Arcs(new(targets, Arcs[vertex].Count), new(arcWeights, Arcs[vertex].Count)));
            }
            builder.Writer(worker).Flush();
        });
        var graph = builder.Finish();
        graph.FurtherWeights = [.. FurtherWeights.Select(column => VertexWeights.From(run, (uint)VertexCount, column.Max(), vertex => column[vertex]))];
        return graph;
    }

    public long Cut(IReadOnlyList<int> blocks) => Edges.Where(edge => blocks[edge.From] != blocks[edge.To]).Sum(edge => edge.Weight);

    public long Volume(IReadOnlyList<int> blocks) => Arcs.Select((arcs, vertex) => arcs.Keys.Select(other => blocks[other]).Except([blocks[vertex]]).LongCount()).Sum();

    public long MaxBlockCut(IReadOnlyList<int> blocks) =>
        Arcs.Index().GroupBy(vertex => blocks[vertex.Index]).Max(block => block.Sum(vertex => vertex.Item.Where(arc => blocks[arc.Key] != block.Key).Sum(arc => arc.Value)));

    public long Pieces(IReadOnlyList<int> blocks)
    {
        var uncut = new PlainGraph(VertexCount);
        foreach (var (from, to, _) in Edges.Where(edge => blocks[edge.From] == blocks[edge.To]))
            uncut.Connect(from, to);
        return PlainAnalyses.Components(uncut).Max() + 1;
    }

    public long[] BlockWeights(IReadOnlyList<int> blocks, int k)
    {
        var weights = new long[k];
        for (int vertex = 0; vertex < VertexCount; vertex++)
            weights[blocks[vertex]] += Weights[vertex];
        return weights;
    }

    /// <summary>Whether no block holds more of <paramref name="weights"/> than its limit.</summary>
    public static bool IsBalanced(IEnumerable<long> weights, IReadOnlyList<int> blocks, int k, decimal epsilon = 0.03m) =>
        weights.Index().GroupBy(vertex => blocks[vertex.Index]).Max(block => block.Sum(vertex => vertex.Item)) <= (long)((1 + epsilon) * ((weights.Sum() + k - 1) / k));

    public long Limit(int k, decimal epsilon = 0.03m) => (long)((1 + epsilon) * ((Weights.Sum() + k - 1) / k));

    public void AssertValid(IReadOnlyList<int> blocks, int k, decimal epsilon = 0.03m)
    {
        Assert.Equal(VertexCount, blocks.Count);
        Assert.Equal(Enumerable.Range(0, k), blocks.Distinct().Order());
        Assert.InRange(BlockWeights(blocks, k).Max(), 0, Limit(k, epsilon));
    }

    public void AssertSame(PlainGraph other) => Assert.Equal(ToMetis(), other.ToMetis());

    /// <summary>With <paramref name="shuffle"/>, neighbours come in a random order.</summary>
    public string ToMetis(Random? shuffle = null)
    {
        var (vertexWeights, edgeWeights) = (HasVertexWeights, HasEdgeWeights);
        var text = new StringBuilder($"{VertexCount} {EdgeCount}{(vertexWeights ? edgeWeights ? " 11" : " 10" : edgeWeights ? " 1" : "")}\n");
        for (int vertex = 0; vertex < VertexCount; vertex++)
        {
            var words = Arcs[vertex].OrderBy(arc => shuffle?.Next() ?? 0).Select(arc => edgeWeights ? $"{arc.Key + 1} {arc.Value}" : $"{arc.Key + 1}");
            text.AppendJoin(' ', vertexWeights ? words.Prepend($"{Weights[vertex]}") : words).Append('\n');
        }
        return text.ToString();
    }

    /// <summary>Of a graph without weights, with a second vertex weight.</summary>
    public string ToMetisWith(long[] second) => $"{VertexCount} {EdgeCount} 010 2\n" + string.Concat(ToMetis().Split('\n')[1..^1].Select((line, vertex) => $"1 {second[vertex]} {line}\n"));

    /// <summary><paramref name="narrow"/> has one bit each for 4-byte offsets, neighbours, vertex weights and edge weights.</summary>
    public byte[] ToParhip(int narrow = 0)
    {
        using var bytes = new MemoryStream();
        void Write(int section, IEnumerable<long> values)
        {
            foreach (long value in values)
                bytes.Write(BitConverter.GetBytes(value), 0, WidthOf(section));
        }
        int WidthOf(int section) => section >= 0 && (narrow >> section & 1) == 1 ? 4 : 8;
        Write(-1, [narrow << 2 | (HasVertexWeights ? 0 : 2) | (HasEdgeWeights ? 0 : 1), VertexCount, 2 * EdgeCount]);
        long position = 24 + WidthOf(0) * (VertexCount + 1L);
        Write(0, [position]);
        Write(0, Arcs.Select(arcs => position += (long)WidthOf(1) * arcs.Count));
        Write(1, Arcs.SelectMany(arcs => arcs.Keys.Select(target => (long)target)));
        Write(2, HasVertexWeights ? Weights : []);
        Write(3, HasEdgeWeights ? Arcs.SelectMany(arcs => arcs.Values) : []);
        return bytes.ToArray();
    }
}
