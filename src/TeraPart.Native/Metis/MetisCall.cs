using System.Numerics;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>One call of a METIS function whose idx_t is <typeparamref name="T"/>.</summary>
internal sealed unsafe class MetisCall<T> where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly Workspace _workspace;
    private readonly RunContext _run;
    private readonly MetisArguments _given;
    private readonly MetisLimits _limits;
    private readonly MetisOptions _options;

    public MetisCall(Workspace workspace, MetisArguments given, MetisAbi abi)
    {
        (_workspace, _run, _given) = (workspace, workspace.Run, given);
        _limits = new MetisLimits(abi);
        int count = given.Options == null ? 0 : abi.OptionCount(sizeof(T));
        long[] options = Array.ConvertAll(new Span<T>(given.Options, count).ToArray(), long.CreateTruncating);
        _options = new MetisOptions(options, abi, firstOffset: Number(given.Offsets, "the offsets"));
    }

    private bool IsNodal => _given.Function is MetisFunction.PartMeshNodal or MetisFunction.MeshToNodal;

    public void Serve()
    {
        switch (_given.Function)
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

    private static void Require(void* argument, string name)
    {
        if (argument == null)
            throw new InvalidInputException($"{name} must not be NULL");
    }

    private static long Number(void* argument, string name)
    {
        Require(argument, name);
        return long.CreateTruncating(*(T*)argument);
    }

    private static int Count(void* argument, string name) => Number(argument, name) is > 0 and var count
        ? int.CreateSaturating(count)
        : throw new InvalidInputException($"{name} must be above 0");

    private void PartitionGraph()
    {
        long vertices = Number(_given.Count, "nvtxs");
        int weights = Count(_given.Ncon, "ncon");
        Require(_given.Part, "part");
        var arrays = new CsrArrays<T>(vertices, (T*)_given.Offsets, (T*)_given.Items)
        {
            FirstIndex = _options.FirstIndex,
            VertexWeights = (T*)_given.Vwgt,
            WeightCount = _given.Vwgt == null ? 1 : weights,
            Sizes = (T*)_given.Vsize,
            EdgeWeights = (T*)_given.Adjwgt,
            TakesRepeats = true,
        };
        bool isRecursive = _given.Function == MetisFunction.PartGraphRecursive;
        var request = RequestFor(arrays.Load, vertices, weights, isRecursive);
        var method = request.Method with { Preset = MetisDefaults.PresetForGraph(vertices) };
        Store(Partition(request with { Method = method }, vertices), _given.Part);
    }

    private void PartitionMesh()
    {
        Require(_given.Part, "epart");
        Require(_given.Npart, "npart");
        var elements = LoadMesh(_options.FirstIndex);
        long vertices = IsNodal ? elements.Bound : elements.Count;
        var request = RequestFor(_ => WeighedGraphOf(elements), vertices, weights: 1, _options.AskForRecursion);
        var method = request.Method with { Preset = MetisDefaults.PresetForMesh(elements.Count) };
        var blocks = Partition(request with { Method = method }, vertices);
        Store(IsNodal ? MeshBlocks.OfElements(_run, elements, blocks) : blocks, _given.Part);
        Store(IsNodal ? blocks : MeshBlocks.OfNodes(_run, elements, blocks), _given.Npart);
    }

    private Graph WeighedGraphOf(IndexLists elements)
    {
        var graph = GraphOf(elements);
        var weights = new CallersWeights<T>(graph.VertexCount, _options.FirstIndex);
        if (_given.Vwgt != null)
            graph.ReplaceWeights(_run.Team, [weights.Copy(_run, (T*)_given.Vwgt, stride: 1)]);
        if (_given.Vsize != null)
            graph.Sizes = weights.Copy(_run, (T*)_given.Vsize, stride: 1);
        if (graph.TotalWeight >= GraphTotals.MostWeight)
            throw new InvalidInputException(AdjacencyLoader.WeightsTooLarge);
        return graph;
    }

    private void ReturnGraphOfMesh()
    {
        Require(_given.Xadj, "xadj");
        Require(_given.Adjncy, "adjncy");
        long firstIndex = Number(_given.Numflag, "numflag");
        if (firstIndex is not (0 or 1))
            throw new InvalidInputException("numflag must be 0 or 1");
        Graph graph;
        using (var elements = LoadMesh((int)firstIndex))
            graph = GraphOf(elements);
        ReturnedGraph<T>.Write(_run, graph, (int)firstIndex, (T**)_given.Xadj, (T**)_given.Adjncy);
    }

    private IndexLists LoadMesh(int firstIndex) => new MeshArrays<T>(
        Number(_given.Count, "ne"), Number(_given.Nn, "nn"), (T*)_given.Offsets, (T*)_given.Items, firstIndex)
        .Load(_run);

    private Graph GraphOf(IndexLists elements)
    {
        if (IsNodal)
            return NodalGraph.Of(_run, elements);
        using var dual = new DualGraph(_run, elements);
        return dual.Build(Math.Max(1, int.CreateSaturating(Number(_given.Ncommon, "ncommon"))), weights: []);
    }

    private Request RequestFor(Func<RunContext, Graph> load, long vertices, int weights, bool isRecursive)
    {
        Require(_given.Objval, "objval");
        int parts = Count(_given.Nparts, "nparts");
        int columns = _given.Vwgt == null ? 1 : weights;
        if (columns > Graph.MostConstraints)
            throw new InvalidInputException($"ncon is {columns}, and the limit is {Graph.MostConstraints}");

        // METIS allows more parts than vertices. The others stay empty, and the shares no longer apply.
        int blocks = (int)Math.Clamp(vertices, 0, parts);
        var request = _options.RequestFor(Source.OfArrays(load), blocks, columns, isRecursive);
        var limits = request.Limits with
        {
            Epsilons = _limits.EpsilonsOf(_given.Ubvec, columns),
            Shares = blocks < parts ? null : _limits.SharesOf(_given.Tpwgts, blocks, weights, columns),
        };
        if (limits.Epsilon < 0 || limits.Epsilons?.Min() < 0)
            throw new InvalidInputException("ufactor must be 0 or more, and each ratio of ubvec 1 or more");
        return request with { Limits = limits };
    }

    private NativeArray<uint> Partition(Request request, long vertices)
    {
        *(T*)_given.Objval = T.Zero;
        if (vertices == 0)
            return _run.Memory.Allocate<uint>(0);

        var (graph, blocks, quality, _) = Pipeline.Serve(_workspace, request);
        graph!.Dispose();
        long objective = quality.Communication?.Volume ?? quality.Cut;
        *(T*)_given.Objval = T.CreateSaturating(objective);

        long emptyParts = Number(_given.Nparts, "nparts") - request.Limits.Blocks;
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
        int firstIndex = _options.FirstIndex;
        _run.Team.ForEach(blocks.Length, index =>
        {
            long part = blocks[index] == Graph.None ? NoPart : blocks[index];
            ((T*)parts)[index] = T.CreateTruncating(firstIndex + part);
        });
    }
}
