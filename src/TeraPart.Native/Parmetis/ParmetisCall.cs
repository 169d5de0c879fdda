using System.Numerics;
using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>One rank's call of a ParMETIS function whose idx_t is <typeparamref name="T"/>.</summary>
internal abstract unsafe class ParmetisCall<T> where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    protected ParmetisCall(Workspace workspace, Communicator ranks, ParmetisArguments given, MetisAbi abi)
    {
        (Workspace, Ranks, Given, Reals) = (workspace, ranks, given, new MetisLimits(abi));
        string name = given.IsForMesh ? "elmdist" : "vtxdist";
        Require(given.Dist, name);
        long[] starts = Array.ConvertAll(new Span<T>(given.Dist, ranks.Size + 1).ToArray(), long.CreateTruncating);

        // PartGeom has no numflag.
        long numflag = given.Function == ParmetisFunction.PartGeom ? starts[0] : Number(given.Numflag, "numflag");
        ranks.RequireSame(
            ("the function", [(int)given.Function]),
            ("numflag", [numflag]),
            (name, starts.Select(start => (double)start)));
        if (numflag is not (0 or 1))
            throw new InvalidInputException($"the numbering starts at {numflag}, but it must start at 0 or 1");
        if (starts[0] != numflag || !starts.SequenceEqual(starts.Order()))
        {
            throw new InvalidInputException(
                $"{name} must start at {numflag} and ascend, but is {string.Join(", ", starts)}");
        }
        FirstIndex = (int)numflag;
        Owners = new Distribution(Run, ranks, starts[ranks.Rank + 1] - starts[ranks.Rank]);
    }

    protected Workspace Workspace { get; }

    protected RunContext Run => Workspace.Run;

    protected Communicator Ranks { get; }

    protected ParmetisArguments Given { get; }

    protected MetisLimits Reals { get; }

    protected int FirstIndex { get; }

    protected Distribution Owners { get; }

    public abstract void Serve();

    protected void Require(void* argument, string name)
    {
        if (argument == null)
            throw new InvalidInputException($"{name} is NULL on rank {Ranks.Rank}");
    }

    /// <summary>A rank without vertices need not have such an array.</summary>
    protected void RequireForVertices(void* array, string name)
    {
        if (Owners.OwnCount > 0)
            Require(array, name);
    }

    protected long Number(void* argument, string name)
    {
        Require(argument, name);
        return long.CreateTruncating(*(T*)argument);
    }

    /// <summary>One that all ranks must give alike.</summary>
    protected int SharedCount(void* argument, string name, int least = 1, int most = int.MaxValue)
    {
        long count = Number(argument, name);
        Ranks.RequireSame((name, [count]));
        return count >= least && count <= most
            ? (int)count
            : throw new InvalidInputException($"{name} is {count}, but it must be from {least} to {most}");
    }

    /// <summary>Null unless the first of the options says that they are set.</summary>
    protected long? Option(int place) => Given.Options == null || *(T*)Given.Options == T.Zero
        ? null
        : long.CreateTruncating(((T*)Given.Options)[place]);

    /// <summary>Some callers give each rank another. The first one's counts.</summary>
    protected long Seed()
    {
        const int Place = 2;
        return Ranks.OfFirst(Given.Seed == null ? Option(Place) ?? 0 : Number(Given.Seed, "seed"));
    }

    protected NumberColumn NumbersAt(void* first, long count, string name)
    {
        if (count > 0)
            Require(first, name);
        return new NumberColumn(first, count, sizeof(T), new NumberType(NumberKind.Signed, sizeof(T)))
        {
            ErrorAt = (index, cause) => new InvalidInputException($"{name}[{index}] on rank {Ranks.Rank}: {cause}"),
        };
    }

    protected CallersLists Lists()
    {
        var (offsetsName, itemsName) = Given.IsForMesh ? ("eptr", "eind") : ("xadj", "adjncy");
        long count = Owners.OwnCount;
        var offsets = NumbersAt(Given.Offsets, count == 0 ? 0 : count + 1, offsetsName);
        long items = count == 0 ? 0 : Math.Max(0, (long)offsets.WholeAt(count) - FirstIndex);
        return new CallersLists(offsets, NumbersAt(Given.Items, items, itemsName), FirstIndex);
    }

    protected IRows DualRows() =>
        SpreadDual.RowsOf(Run, Ranks, Owners, Lists(), SharedCount(Given.Ncommon, "ncommonnodes"));

    /// <summary>The values of the own vertices, which count from 0.</summary>
    protected void Store(NativeArray<uint> values, void* array) => Run.Team.ForEach(Owners.OwnCount, vertex =>
        ((T*)array)[vertex] = T.CreateTruncating(FirstIndex + values[vertex]));

    /// <summary>For what is no failure, and the same on all ranks.</summary>
    protected void SayOnce(string message)
    {
        if (Ranks.Rank == 0)
            MetisApi.Say(message);
    }
}
