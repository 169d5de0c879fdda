// The multilevel partitioner of the OMRGx paper. Every level's edges lie in a store, and each step streams them.
using OutOfCoreMultilevel;
using TeraPart;

const int CoarsestVerticesPerBlock = 120;
// A label, and a cluster's weight or number.
const long BytesPerVertex = 8;
const double StalledShrinkage = 0.95;

long mebibytes = 0;
if (args.Length is < 3 or > 4 || !int.TryParse(args[1], out int k) || k < 1
    || (args.Length == 4 && !long.TryParse(args[3], out mebibytes)))
{
    Console.Error.WriteLine("usage: OutOfCoreMultilevel GRAPH K OUTPUT [MEMORY_LIMIT_IN_MIB]");
    return 2;
}

try
{
    var settings = new RunSettings { MemoryLimit = args.Length == 4 ? mebibytes << 20 : null };
    using var engine = new Engine(args[0], settings, undirected: true);
    if (k > engine.VertexCount)
        throw new InvalidInputException($"cannot make {k} blocks of {engine.VertexCount} vertices");
    engine.SetAside(BytesPerVertex * engine.VertexCount);
    int limit = (int)((engine.VertexCount + k - 1) / k * 103 / 100);

    int[] Solve(Level level, int finerCount)
    {
        int[] blocks;
        if (level.Count <= (long)CoarsestVerticesPerBlock * k || level.Count > StalledShrinkage * finerCount)
        {
            blocks = new Bisection(level).Partition(k);
        }
        else
        {
            (blocks, int[] weights) = new Clustering(level, mostWeight: Math.Max(2, limit / 32)).Find();
            using var coarse = level.Contract(blocks, weights);
            int[] coarseBlocks = Solve(coarse, level.Count);
            for (int vertex = 0; vertex < blocks.Length; vertex++)
                blocks[vertex] = coarseBlocks[blocks[vertex]];
        }
        new Refinement(level, blocks, k, limit).Run();
        return blocks;
    }

    using var input = Level.Of(engine);
    int[] result = Solve(input, finerCount: int.MaxValue);
    using var output = new StreamWriter(args[2]);
    foreach (int block in result)
        output.WriteLine(block);
    return 0;
}
catch (Exception error) when (error is InvalidInputException or IOException or InsufficientMemoryException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
