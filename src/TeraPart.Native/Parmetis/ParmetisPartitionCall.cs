using System.Numerics;
using TeraPart.Distributed;
using TeraPart.Graphs;
using TeraPart.Objectives;
using TeraPart.Runs;

namespace TeraPart.Native;

/// <summary>A call that partitions a graph or the dual of a mesh, afresh or from old blocks.</summary>
internal sealed unsafe class ParmetisPartitionCall<T>(
    Workspace workspace, Communicator ranks, ParmetisArguments given, MetisAbi abi)
    : ParmetisCall<T>(workspace, ranks, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>The bits of wgtflag.</summary>
    private const int EdgeWeights = 1, VertexWeights = 2;

    /// <summary>What ParMETIS's manual advises, for a caller that gives no ubvec.</summary>
    private const decimal AdvisedEpsilon = 0.05m;

    public override void Serve()
    {
        int wgtflag = SharedCount(Given.Wgtflag, "wgtflag", least: 0, most: EdgeWeights | VertexWeights);
        int weights = SharedCount(Given.Ncon, "ncon", most: Graph.MostConstraints);
        int parts = SharedCount(Given.Nparts, "nparts");
        Require(Given.Edgecut, "edgecut");
        RequireForVertices(Given.Part, "part");
        *(T*)Given.Edgecut = T.Zero;
        if (Owners.VertexCount == 0)
            return;

        int columns = (wgtflag & VertexWeights) != 0 ? weights : 1;
        var method = new Method { Seed = Seed(), Preset = (Preset)Ranks.OfFirst((int)MetisDefaults.PresetOnRanks) };
        var source = Source.OfPart(_ => Load(wgtflag, columns));
        var request = new Request(source, LimitsFor(parts, weights, columns), Goals.Of(Objective.Cut), method);
        var (_, blocks, quality, _) = Pipeline.Serve(Workspace, WithOldBlocks(request, parts) with { Ranks = Ranks });

        Store(blocks!, Given.Part);
        *(T*)Given.Edgecut = T.CreateSaturating(quality.Cut);
        if (quality.Shortfall != null)
            SayOnce(quality.Shortfall);
        else if (parts > request.Limits.Blocks)
            SayOnce($"{parts - request.Limits.Blocks} parts stay empty, for want of vertices");
        else if (quality.Cut > long.CreateTruncating(T.MaxValue))
            SayOnce($"the cut is {quality.Cut}, which edgecut cannot hold");
    }

    private Limits LimitsFor(int parts, int weights, int columns)
    {
        // With more parts than vertices the others stay empty, and the shares no longer apply.
        int blocks = (int)Math.Min(parts, Owners.VertexCount);
        var limits = new Limits(blocks)
        {
            Epsilon = AdvisedEpsilon,
            Epsilons = Reals.EpsilonsOf(Given.Ubvec, columns),
            Shares = blocks < parts ? null : Reals.SharesOf(Given.Tpwgts, blocks, weights, columns),
        };
        if (limits.Epsilons?.Min() < 0)
            throw new InvalidInputException("each ratio of ubvec must be 1 or more");
        var shares = limits.Shares?.Resolve(blocks, columns).SelectMany(column => column) ?? [];
        Ranks.RequireSame(
            ("ubvec", limits.Epsilons?.Select(decimal.ToDouble) ?? []), ("tpwgts", shares.Select(decimal.ToDouble)));
        return limits;
    }

    private DistributedGraph Load(int wgtflag, int columns)
    {
        DistributedGraph graph;
        if (Given.IsForMesh)
        {
            graph = DistributedInput.Build(Run, Ranks, DualRows());
        }
        else
        {
            var lists = Lists();
            var adjwgt = (wgtflag & EdgeWeights) != 0 ? NumbersAt(Given.Adjwgt, lists.ItemCount, "adjwgt") : null;
            graph = CallersRows.Load(Run, Ranks, lists, adjwgt, takesRepeats: true);
        }
        long count = Owners.OwnCount;
        string name = Given.IsForMesh ? "elmwgt" : "vwgt";
        var vwgt = (wgtflag & VertexWeights) != 0 ? NumbersAt(Given.Vwgt, columns * count, name) : null;
        var vsize = Given.Vsize == null || count == 0 ? null : NumbersAt(Given.Vsize, count, "vsize");
        return new CallersColumns(vwgt, columns, vsize).ApplyTo(Run, graph);
    }

    private Request WithOldBlocks(Request request, int parts)
    {
        if (Given.Function == ParmetisFunction.RefineKway)
            return parts > request.Limits.Blocks ? request : request with { Start = OldBlocks(parts) };
        if (Given.Function != ParmetisFunction.AdaptiveRepart)
            return request;

        Require(Given.Itr, "itr");
        double itr = Reals.RealsOf(Given.Itr, count: 1, "itr")(0);
        Ranks.RequireSame(("itr", [itr]));
        return itr > 0
            ? request with { From = OldBlocks(parts), Method = request.Method with { MoveCost = 1 / itr } }
            : throw new InvalidInputException($"itr is {itr}, but it must be above 0");
    }

    private Column OldBlocks(int parts)
    {
        // Some callers have only three options, so this one is read only where it counts.
        const int Place = 3, Coupled = 1;
        bool areRanks = parts == Ranks.Size && Option(Place) is null or Coupled;
        Int128 BlockOf(long vertex) =>
            areRanks ? Ranks.Rank : long.CreateTruncating(((T*)Given.Part)[vertex]) - FirstIndex;
        return Column.OfOwnVertices("part", Owners, BlockOf);
    }
}
