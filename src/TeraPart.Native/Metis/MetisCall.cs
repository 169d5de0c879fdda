using System.Numerics;
using TeraPart.Formats;
using TeraPart.Runs;

namespace TeraPart.Native;

/// <summary>One call of a METIS function whose idx_t is <typeparamref name="T"/>.</summary>
internal abstract unsafe class MetisCall<T> where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    protected MetisCall(Workspace workspace, MetisArguments given, MetisAbi abi)
    {
        (Workspace, Given, Reals) = (workspace, given, new MetisLimits(abi));
        int count = given.Options == null ? 0 : abi.OptionCount(sizeof(T));
        long[] options = Array.ConvertAll(new Span<T>(given.Options, count).ToArray(), long.CreateTruncating);
        Options = new MetisOptions(options, abi, firstOffset: Number(given.Offsets, "the offsets"));
    }

    protected Workspace Workspace { get; }

    protected RunContext Run => Workspace.Run;

    protected MetisArguments Given { get; }

    protected MetisLimits Reals { get; }

    protected MetisOptions Options { get; }

    public abstract void Serve();

    protected static void Require(void* argument, string name)
    {
        if (argument == null)
            throw new InvalidInputException($"{name} must not be NULL");
    }

    protected static long Number(void* argument, string name)
    {
        Require(argument, name);
        return long.CreateTruncating(*(T*)argument);
    }

    protected static int Count(void* argument, string name) => Number(argument, name) is > 0 and var count
        ? int.CreateSaturating(count)
        : throw new InvalidInputException($"{name} must be above 0");

    /// <summary>The graph of a call that orders or separates. Its edges have no weights.</summary>
    protected CsrArrays<T> MatrixOf(long vertices, int firstIndex) => new(vertices, (T*)Given.Offsets, (T*)Given.Items)
    {
        FirstIndex = firstIndex,
        VertexWeights = (T*)Given.Vwgt,
        TakesRepeats = true,
    };

    protected long WeightOf(long vertex) => Given.Vwgt == null ? 1 : long.CreateTruncating(((T*)Given.Vwgt)[vertex]);
}
