using System.Numerics;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>A call that partitions a graph or a mesh, or makes the graph of a mesh.</summary>
internal sealed unsafe class MetisPartitionCall<T>(Workspace workspace, MetisArguments given, MetisAbi abi)
    : MetisCall<T>(workspace, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private bool IsNodal => Given.Function is MetisFunction.PartMeshNodal or MetisFunction.MeshToNodal;

    public override void Serve()
    {
        switch (Given.Function)
        {
            case MetisFunction.PartGraphKway or MetisFunction.PartGraphRecursive:
                PartitionGraph();
                break;
            case MetisFunction.PartMeshDual or MetisFunction.PartMeshNodal:
                PartitionMesh();
                break;
            default:
                ReturnGraphOfMesh();
                break;
        }
    }

    private void PartitionGraph()
    {
        long vertices = Number(Given.Count, "nvtxs");
        int weights = Count(Given.Ncon, "ncon");
        Require(Given.Part, "part");
        var arrays = new CsrArrays<T>(vertices, (T*)Given.Offsets, (T*)Given.Items)
        {
            FirstIndex = Options.FirstIndex,
            VertexWeights = (T*)Given.Vwgt,
            WeightCount = Given.Vwgt == null ? 1 : weights,
            Sizes = (T*)Given.Vsize,
            EdgeWeights = (T*)Given.Adjwgt,
            TakesRepeats = true,
        };
        bool isRecursive = Given.Function == MetisFunction.PartGraphRecursive;
        var request = RequestFor(arrays.Load, vertices, weights, isRecursive);
        var method = request.Method with { Preset = MetisDefaults.PresetForGraph(vertices) };
        Store(Partition(request with { Method = method }, vertices), Given.Part);
    }

    private void PartitionMesh()
    {
        Require(Given.Part, "epart");
        Require(Given.Npart, "npart");
        var elements = LoadMesh(Options.FirstIndex);
        long vertices = IsNodal ? elements.Bound : elements.Count;
        var request = RequestFor(_ => WeighedGraphOf(elements), vertices, weights: 1, Options.AskForRecursion);
        var method = request.Method with { Preset = MetisDefaults.PresetForMesh(elements.Count) };
        var blocks = Partition(request with { Method = method }, vertices);
        Store(IsNodal ? MeshBlocks.OfElements(Run, elements, blocks) : blocks, Given.Part);
        Store(IsNodal ? blocks : MeshBlocks.OfNodes(Run, elements, blocks), Given.Npart);
    }

    private Graph WeighedGraphOf(IndexLists elements)
    {
        var graph = GraphOf(elements);
        var weights = new CallersWeights<T>(graph.VertexCount, Options.FirstIndex);
        if (Given.Vwgt != null)
            graph.ReplaceWeights(Run.Team, [weights.Copy(Run, (T*)Given.Vwgt, stride: 1)]);
        if (Given.Vsize != null)
            graph.Sizes = weights.Copy(Run, (T*)Given.Vsize, stride: 1);
        if (graph.TotalWeight >= GraphTotals.MostWeight)
            throw new InvalidInputException(AdjacencyLoader.WeightsTooLarge);
        return graph;
    }

    private void ReturnGraphOfMesh()
    {
        Require(Given.Xadj, "xadj");
        Require(Given.Adjncy, "adjncy");
        long firstIndex = Number(Given.Numflag, "numflag");
        if (firstIndex is not (0 or 1))
            throw new InvalidInputException("numflag must be 0 or 1");
        Graph graph;
        using (var elements = LoadMesh((int)firstIndex))
            graph = GraphOf(elements);
        ReturnedGraph<T>.Write(Run, graph, (int)firstIndex, (T**)Given.Xadj, (T**)Given.Adjncy);
    }

    private IndexLists LoadMesh(int firstIndex) => new MeshArrays<T>(
        Number(Given.Count, "ne"), Number(Given.Nn, "nn"), (T*)Given.Offsets, (T*)Given.Items, firstIndex)
        .Load(Run);

    private Graph GraphOf(IndexLists elements)
    {
        if (IsNodal)
            return NodalGraph.Of(Run, elements);
        using var dual = new DualGraph(Run, elements);
        return dual.Build(Math.Max(1, int.CreateSaturating(Number(Given.Ncommon, "ncommon"))), weights: []);
    }

    private Request RequestFor(Func<RunContext, Graph> load, long vertices, int weights, bool isRecursive)
    {
        Require(Given.Objval, "objval");
        int parts = Count(Given.Nparts, "nparts");
        int columns = Given.Vwgt == null ? 1 : weights;
        if (columns > Graph.MostConstraints)
            throw new InvalidInputException($"ncon is {columns}, and the limit is {Graph.MostConstraints}");

        // METIS allows more parts than vertices. The others stay empty, and the shares no longer apply.
        int blocks = (int)Math.Clamp(vertices, 0, parts);
        var request = Options.RequestFor(Source.OfArrays(load), blocks, columns, isRecursive);
        var limits = request.Limits with
        {
            Epsilons = Reals.EpsilonsOf(Given.Ubvec, columns),
            Shares = blocks < parts ? null : Reals.SharesOf(Given.Tpwgts, blocks, weights, columns),
        };
        if (limits.Epsilon < 0 || limits.Epsilons?.Min() < 0)
            throw new InvalidInputException("ufactor must be 0 or more, and each ratio of ubvec 1 or more");
        return request with { Limits = limits };
    }

    private NativeArray<uint> Partition(Request request, long vertices)
    {
        *(T*)Given.Objval = T.Zero;
        if (vertices == 0)
            return Run.Memory.Allocate<uint>(0);

        var (graph, blocks, quality, _) = Pipeline.Serve(Workspace, request);
        graph!.Dispose();
        long objective = quality.Communication?.Volume ?? quality.Cut;
        *(T*)Given.Objval = T.CreateSaturating(objective);

        long emptyParts = Number(Given.Nparts, "nparts") - request.Limits.Blocks;
        if (quality.Shortfall != null)
            MetisApi.Say(quality.Shortfall);
        else if (emptyParts > 0)
            MetisApi.Say($"{emptyParts} parts stay empty, for want of vertices");
        else if (objective > long.CreateTruncating(T.MaxValue))
            MetisApi.Say($"the objective is {objective}, which objval cannot hold");
        return blocks!;
    }

    /// <summary>A node that is in no element has no block, and METIS gives it -2.</summary>
    private void Store(NativeArray<uint> blocks, void* parts)
    {
        const long NoPart = -2;
        int firstIndex = Options.FirstIndex;
        Run.Team.ForEach(blocks.Length, index =>
        {
            long part = blocks[index] == Graph.None ? NoPart : blocks[index];
            ((T*)parts)[index] = T.CreateTruncating(firstIndex + part);
        });
    }
}
