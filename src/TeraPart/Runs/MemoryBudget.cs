using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Runs;

/// <summary>
/// Decides what stays in memory. A run needs a few arrays with an entry for each vertex, and some buffers. Edges get
/// what is left, and go to disk if that is too little. The phases know their sizes, and ask here what they may take.
/// </summary>
internal sealed class MemoryBudget(MemoryLedger memory, Thresholds thresholds)
{
    /// <summary>What the process takes that the ledger does not see: code, stacks and the managed heap.</summary>
    public const long OfProcess = 16 << 20;

    /// <summary>The same at worst, for a user's limit, and how much of that heap may hold tables by block.</summary>
    private const long MostOfCode = 14 << 20, OfHeap = 7 << 20, OfHeapForBlocks = 2 << 20;

    /// <summary>A larger graph has more pieces and sorted runs to list, so the heap gets a part of the limit.</summary>
    private const long LimitPerHeapByte = 64, MostFurtherHeap = 256 << 20;

    /// <summary>The least limit is this, and so much for each vertex.</summary>
    private const long LeastBase = 32 << 20, LeastPerVertex = 16;

    /// <summary>It takes so much to open a file and read its header.</summary>
    private const long LeastToOpen = 4 << 20;

    /// <summary>Labels, cluster weights or a checkpoint, flags, and the coarse vertices in the making.</summary>
    private const long WorkingBytesPerVertex = 14;

    /// <summary>What even a graph on disk keeps in memory.</summary>
    private const long DegreeBytesPerVertex = 2;

    /// <summary>A worker's stack and tables.</summary>
    private const long MappedPerThread = 4 << 20;

    private long? _userLimit;
    private long _blockBytes;
    private bool _isRepeatable;

    /// <summary>What the chosen options need for each vertex beyond a plain run.</summary>
    public int FurtherBytesPerVertex { get; set; }

    /// <summary>For an algorithm that reads the edges in order, and gains nothing by holding them.</summary>
    public bool StreamsEdges { get; set; }

    /// <summary>Whether the run needs all edges in memory, so that the vertices do not tell its least limit.</summary>
    public bool CopiesEdges { get; set; }

    public bool HasUserLimit => _userLimit != null;

    /// <summary>What all workers together may take to merge sorted runs or to bisect.</summary>
    public long BufferBytes => Math.Clamp(memory.Limit / 5, 2 << 20, 256 << 20);

    /// <summary>What to leave free for a merge. It reads whole keys, so it can take twice what it aims at.</summary>
    public long MergeReserve => 2 * BufferBytes;

    /// <summary>
    /// One worker's part of <see cref="BufferBytes"/>. With more than so many shares the total grows instead, as far as
    /// a tenth of what the system has. It never grows under a user's limit, whose least value does not allow for that.
    /// </summary>
    public long BufferBytesFor(int workers, int mostShares)
    {
        long mostInAll = HasUserLimit ? BufferBytes : Math.Max(BufferBytes, memory.Limit / 10);
        return Math.Min(BufferBytes / Math.Min(workers, mostShares), mostInAll / workers);
    }

    /// <summary>More workers' stacks and tables would not fit beside the vertices.</summary>
    public static int MostThreads(long limit) => (int)Math.Clamp(limit / OfProcess, 2, int.MaxValue);

    /// <summary>The same under a limit on what is mapped.</summary>
    public static int MostThreadsIn(long? mappableBytes) =>
        (int)Math.Clamp((mappableBytes ?? long.MaxValue) / MappedPerThread, 1, int.MaxValue);

    /// <summary>What such a limit leaves for arrays, which are mapped a little further than they are used.</summary>
    public static long UsableOf(long mappableBytes, int threads) =>
        Math.Max(0, mappableBytes - threads * (long)WorkerTeam.StackBytes) / 8 * 7;

    /// <summary>The estimate for a run that holds everything in memory.</summary>
    public static long OfResidentRun(long vertices, long graphBytes)
    {
        long coarseLevels = Math.Min(graphBytes, 64 * vertices);
        long labelsAndFlags = 24 * vertices;
        return OfProcess + graphBytes + coarseLevels + labelsAndFlags;
    }

    /// <summary>Holds the whole process under <paramref name="userLimit"/>, and under what the system has.</summary>
    public void Impose(long? userLimit, long systemBytes)
    {
        // The margin is for page tables.
        long available = systemBytes / 32 * 31 + OfProcess / 2;
        _userLimit = userLimit;

        // A limit that leaves no room for a file is refused later, when the one that would do is known.
        bool isHopeless = userLimit < MostOfCode + OfHeap + LeastToOpen;
        long limit = Math.Min(available, isHopeless ? LeastBase : userLimit ?? available);
        long furtherHeap =
            userLimit == null ? 0 : Math.Clamp((limit - LeastBase) / LimitPerHeapByte, 0, MostFurtherHeap);
        memory.Overhead = userLimit == null ? OfProcess : MostOfCode + OfHeap + furtherHeap;
        memory.Limit = Math.Max(0, limit - memory.Overhead);
        if (userLimit == null)
            memory.BoundHeap(HeapShare.Unbounded, loan: 0);
        else
            memory.BoundHeap(OfHeap + furtherHeap, loan: memory.Limit / 4);
    }

    /// <summary>Before the graph is loaded. Tables by block lie on the managed heap and in the ledger alike.</summary>
    public void PlanForBlocks(long bytesOnEachSide) => _blockBytes = Math.Max(0, bytesOnEachSide - OfHeapForBlocks);

    /// <summary><paramref name="columns"/> counts the weights and sizes that each vertex has.</summary>
    public long LeastLimit(long vertices, int columns)
    {
        // Several weights are summed in 64 bits on every level.
        long columnBytes = (columns > 1 ? 16 : 8) * columns;
        return LeastBase + 2 * _blockBytes + vertices * (LeastPerVertex + FurtherBytesPerVertex + columnBytes);
    }

    /// <summary>Refuses a user's limit that is too low for so many vertices.</summary>
    public void RequireLeast(long vertices, int columns = 0) => Require(LeastLimit(vertices, columns), vertices);

    /// <summary>The same for a graph that is made from so many bytes, which are given up before the run.</summary>
    public void RequireLeastBeside(long sourceBytes, long vertices, int columns)
    {
        // While it is made, a vertex has its offset and weights, and none of the run's arrays.
        long whileLoading = LeastBase + sourceBytes + vertices * (2 * DegreeBytesPerVertex + sizeof(long) * columns);
        Require(Math.Max(whileLoading, LeastLimit(vertices, columns)), vertices);
    }

    private void Require(long least, long vertices)
    {
        if (least > _userLimit)
        {
            string blocks = _blockBytes > 0 ? " in so many blocks" : "";
            long mebibytes = ((least - 1) >> 20) + 1;
            string advice = CopiesEdges
                ? $"they need {mebibytes}M, and their edges more"
                : $"the least that will do is --memory-limit {mebibytes}M";
            throw new InsufficientMemoryException(
                $"the limit is {Words.Size(_userLimit.Value)}, which is too low for {vertices} vertices{blocks}; "
                + advice);
        }
    }

    /// <summary>The same before a graph is partitioned. A later refusal then names what the whole run needs.</summary>
    public void PrepareFor(long vertices, int columns)
    {
        RequireLeast(vertices, columns);
        if (HasUserLimit)
            memory.ChargeManaged(_blockBytes);
        memory.Forecast = live => Math.Max(memory.Overhead + live + live / 4, LeastLimit(vertices, columns));
    }

    /// <summary>How many bytes of its edges a new graph may keep in memory.</summary>
    public long RoomForEdges(long vertices)
    {
        if (StreamsEdges)
            return 0;
        long forVertices = vertices * (DegreeBytesPerVertex + WorkingBytesPerVertex + FurtherBytesPerVertex);
        long forBlocks = HasUserLimit ? _blockBytes : 0;
        return Math.Clamp(memory.Room - forVertices - forBlocks - MergeReserve, 0, thresholds.ResidentGraphBytes);
    }

    /// <summary>Whether what is not in use should make way for work on a graph of this size.</summary>
    public bool IsTightFor(long vertices, long graphBytes) => RoomForEdges(2 * vertices) < 2 * graphBytes + BufferBytes;

    /// <summary>
    /// A budget that affords every step, since one that is left out or cut down would change the result. Where memory
    /// is short the ledger then ends the run. What goes to disk makes no difference, and still does.
    /// </summary>
    public MemoryBudget Repeatable()
    {
        var budget = (MemoryBudget)MemberwiseClone();
        budget._isRepeatable = true;
        return budget;
    }

    /// <summary>For a table that a run can do without: what is left beside so many other bytes.</summary>
    public long AffordableBytes(long besides = 0) => (_isRepeatable ? long.MaxValue : memory.Room) - besides;

    /// <summary>How many scratch items of this size a step may take. Half is left for what it calls.</summary>
    public long AffordableCount(double bytesEach) => (long)(AffordableBytes() / 2 / bytesEach);
}
