using TeraPart.Graphs;

namespace TeraPart.Tests.Meshes;

public class MeshGraphTests
{
    [Fact]
    public void BothGraphsEqualBruteForce() => Harness.ForSeeds(60, random =>
    {
        var mesh = PlainMesh.Arbitrary(random);
        int common = random.Pick(1, 2, 3, 4, 9);
        using var run = Harness.NewRun(random.Pick(1, 2, 16), residentBytes: random.Pick(300, long.MaxValue));
        using (var elements = mesh.ToLists(run))
        {
            elements.DropStartsIfEven(run.Team);
            using var search = new DualGraph(run, elements);
            using Graph dual = search.Build(common, []), nodal = NodalGraph.Of(run, elements);
            mesh.Dual(common).AssertSame(PlainGraph.From(run, dual));
            mesh.Nodal().AssertSame(PlainGraph.From(run, nodal));
        }
        Assert.Equal(0, run.Memory.LiveBytes);
    });

    [WithToolsFact("m2gmetis")]
    public void BothGraphsEqualThoseOfM2gmetis() => Harness.ForSeeds(20, random =>
    {
        using var folder = new TempFolder();
        var mesh = random.Next(4) == 0 ? PlainMesh.Tetrahedra(5).Shuffled(random) : PlainMesh.Arbitrary(random);
        string path = folder.Write("x.mesh", mesh.ToMetis());
        int common = random.Next(1, 5);
        folder.Run($"m2gmetis -ncommon={common} x.mesh dual && m2gmetis -gtype=nodal x.mesh nodal").Succeeded();
        AssertListed(folder["dual"], Loaded.FromFile(path, new ReadOptions { CommonNodes = common }).Plain);
        AssertListed(folder["nodal"], Loaded.FromFile(path, new ReadOptions { MeshGraph = MeshGraph.Nodal }).Plain);
    });

    /// <summary>Among few nodes, edges and faces lie in many more elements than they do in a real mesh.</summary>
    [Fact]
    public void TetrahedraFindTheirNeighboursAmongAnyElements() => Harness.ForSeeds(40, random =>
    {
        int[] nodes = [.. Enumerable.Range(0, random.Pick(8, 14, 40))];
        int[] NextElement(int _)
        {
            random.Shuffle(nodes);
            return nodes[..random.Pick(4, 4, 4, 6)];
        }
        var plain = new PlainMesh([.. Enumerable.Range(0, random.Pick(3, 100, 400)).Select(NextElement)]);
        var options = new ReadOptions { Format = GraphFormat.Mesh, CommonNodes = 3 };
        plain.Dual(3).AssertSame(Loaded.From(plain.ToMetis(), options).Plain);
    });

    [Fact]
    public void WithoutANumberNeighboursShareAFace()
    {
        var random = new Random(1);
        var tetrahedra = PlainMesh.Tetrahedra(3);
        var withBoundary = new PlainMesh([.. tetrahedra.Elements, .. tetrahedra.Elements.Select(nodes => nodes[..3])]);
        (PlainMesh Mesh, int Common)[] cases =
        [
            (PlainMesh.Plane(6, 5, () => true), 2),
            (PlainMesh.Plane(6, 5, () => false), 2),
            (PlainMesh.Plane(6, 5, () => random.Next(2) == 0), 2),
            (Quadratic(PlainMesh.Plane(6, 5, () => true)), 3),
            (tetrahedra, 3),
            (withBoundary, 3),
            (Quadratic(tetrahedra), 6),
            (PlainMesh.Hexahedra(4), 4),
        ];
        foreach (var (mesh, common) in cases)
        {
            var shuffled = mesh.Shuffled(random);
            shuffled.Dual(common).AssertSame(Loaded.From(shuffled.ToMetis(), name: "x.mesh").Plain);
        }
    }

    [Fact]
    public void APoleCostsLittleUnlessItAloneMakesNeighbours()
    {
        const int Triangles = 20_000;
        int[][] triangles = [.. Enumerable.Range(1, Triangles).Select(rim => new[] { 0, rim, rim + 1 })];
        string fan = new PlainMesh(triangles).ToMetis();
        Assert.Equal(Triangles - 1, Loaded.From(fan, name: "x.mesh").Plain.EdgeCount);
        var byOneNode = new ReadOptions { CommonNodes = 1 };
        Loaded.AssertRefused("is in 20000 elements", () => Loaded.From(fan, byOneNode, "x.mesh"));
        Loaded.AssertRefused("try --mesh-graph nodal without --common", () => Loaded.From(fan, byOneNode, "x.mesh"));
        var nodal = Loaded.From(fan, new ReadOptions { MeshGraph = MeshGraph.Nodal }, "x.mesh");
        Assert.Equal(2 * Triangles + 1, nodal.Plain.EdgeCount);
    }

    [Fact]
    public void NodesAndElementsTakeTheBlockThatIsMostFrequentAroundThem() => Harness.ForSeeds(20, random =>
    {
        var mesh = PlainMesh.Arbitrary(random);
        int[] ofElements = [.. mesh.Elements.Select(_ => random.Next(3))];
        int[] ofNodes = [.. Enumerable.Range(0, mesh.NodeCount).Select(_ => random.Next(3))];
        (int[] Nodes, int[] Elements) Carry(int threads)
        {
            using var run = Harness.NewRun(threads);
            using var elements = mesh.ToLists(run);
            return (
                MeshBlocks.OfNodes(run, elements, run.ToNative(ofElements)).ToInts(),
                MeshBlocks.OfElements(run, elements, run.ToNative(ofNodes)).ToInts());
        }

        var (alone, together) = (Carry(1), Carry(16));
        Assert.Equal(alone.Nodes, together.Nodes);
        Assert.Equal(alone.Elements, together.Elements);
        var votesAt = mesh.Elements
            .SelectMany((nodes, element) => nodes.Select(node => (node, Block: ofElements[element])))
            .ToLookup(vote => vote.node, vote => vote.Block);
        Assert.All(alone.Nodes, (block, node) => AssertWins(block, votesAt[node].DefaultIfEmpty(-1)));
        Assert.All(alone.Elements, (block, element) =>
            AssertWins(block, mesh.Elements[element].Select(node => ofNodes[node])));
    });

    private static void AssertWins(int block, IEnumerable<int> votes) =>
        Assert.Equal(votes.CountBy(vote => vote).Max(tally => tally.Value), votes.Count(vote => vote == block));

    private static void AssertListed(string path, PlainGraph graph)
    {
        string[] lines = File.ReadAllText(path).Split('\n');
        Assert.StartsWith($"{graph.VertexCount} ", lines[0], StringComparison.Ordinal);
        foreach (var (vertex, arcs) in graph.Arcs.Index())
        {
            var listed = lines[vertex + 1].Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(int.Parse);
            // m2gmetis gives an element of one node a self loop, which gpmetis does not allow.
            var others = listed.Where(other => other != vertex + 1);
            Assert.Equal(others.Order(), arcs.Keys.Select(other => other + 1));
        }
    }

    /// <summary>Gives each edge of triangles or tetrahedra a node.</summary>
    private static PlainMesh Quadratic(PlainMesh mesh)
    {
        int corners = mesh.NodeCount;
        return new PlainMesh([.. mesh.Elements.Select(nodes => nodes
            .Concat(from low in nodes from high in nodes where low < high select (low + 1) * corners + high)
            .ToArray())]);
    }
}
