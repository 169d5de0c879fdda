namespace OutOfCoreMultilevel;

internal readonly record struct Tie(uint Neighbor, float Weight);

/// <summary>One graph of the hierarchy. A vertex and its ties are a record. Only its weight stays in memory.</summary>
internal sealed class Level(Engine engine, int count, int[]? weights) : IDisposable
{
    private const int PartitionsPerThread = 4;

    public RecordStore<Tie> Store { get; } = engine.NewStore<Tie>(PartitionsPerThread * engine.Threads);

    public int Count => count;

    public bool IsInput => weights == null;

    public int WeightOf(long vertex) => weights?[vertex] ?? 1;

    public static Level Of(Engine engine)
    {
        var level = new Level(engine, checked((int)engine.VertexCount), weights: null);
        engine.Run(new Loading(level, engine.Threads));
        return level;
    }

    /// <summary>Streams the level once, on all threads. Each visit gets the vertex's ties, summed by label.</summary>
    public void Sweep(int[] labels, Action<uint, Tally> visit) =>
        engine.Run(new Sweeping(this, labels, visit, engine.Threads));

    /// <summary>Also renumbers the clusters, so that they name the vertices of the coarser level.</summary>
    public Level Contract(int[] clusters)
    {
        Dictionary<int, int> numbers = [];
        List<int> coarseWeights = [];
        for (int vertex = 0; vertex < Count; vertex++)
        {
            if (numbers.TryAdd(clusters[vertex], numbers.Count))
                coarseWeights.Add(0);
            clusters[vertex] = numbers[clusters[vertex]];
            coarseWeights[clusters[vertex]] += WeightOf(vertex);
        }
        var coarse = new Level(engine, numbers.Count, [.. coarseWeights]);
        engine.Run(new Contraction(this, clusters, coarse));
        return coarse;
    }

    public void Dispose() => Store.Dispose();

    private int PartitionOf(uint vertex) => (int)((long)vertex * Store.Partitions / Count);

    private sealed class Loading(Level level, int threads) : GraphProgram<byte>
    {
        private readonly Tie[][] _lists = new Tie[threads][];

        public override int Partitions => 1;

        public override uint? KeyCount => 1;

        public override void BeforeMapThread(int thread) => _lists[thread] = [];

        public override void Map(
            uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<byte> output)
        {
            ref var ties = ref _lists[output.Thread];
            if (ties.Length < neighbors.Length)
                ties = new Tie[2 * neighbors.Length];
            for (int i = 0; i < neighbors.Length; i++)
                ties[i] = new Tie(neighbors[i], weights.IsEmpty ? 1 : weights[i]);
            level.Store.Write(level.PartitionOf(vertex), vertex, ties.AsSpan(0, neighbors.Length));
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<byte> values)
        {
        }
    }

    private sealed class Sweeping(Level level, int[] labels, Action<uint, Tally> visit, int threads)
        : StoreProgram<Tie, byte>(level.Store)
    {
        private readonly Tally[] _tallies = new Tally[threads];

        public override int Partitions => 1;

        public override uint? KeyCount => 1;

        public override void BeforeMapThread(int thread) => _tallies[thread] = new Tally();

        public override void Map(uint key, ReadOnlySpan<Tie> values, Emitter<byte> output)
        {
            var tally = _tallies[output.Thread];
            tally.Sum(values, labels);
            visit(key, tally);
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<byte> values)
        {
        }
    }

    /// <summary>The map sends each tie between two clusters to one of them, and the reduce stores their sums.</summary>
    private sealed class Contraction(Level fine, int[] clusters, Level coarse) : StoreProgram<Tie, Tie>(fine.Store)
    {
        private readonly Tally[] _tallies = [.. Enumerable.Range(0, coarse.Store.Partitions).Select(_ => new Tally())];

        public override int Partitions => coarse.Store.Partitions;

        public override uint? KeyCount => (uint)coarse.Count;

        public override int PartitionOf(uint key) => coarse.PartitionOf(key);

        public override void Map(uint key, ReadOnlySpan<Tie> values, Emitter<Tie> output)
        {
            foreach (var (neighbor, weight) in values)
            {
                if (clusters[neighbor] != clusters[key])
                    output.Emit((uint)clusters[key], new Tie((uint)clusters[neighbor], weight));
            }
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<Tie> values)
        {
            _tallies[partition].Sum(values, labels: null);
            coarse.Store.Write(partition, key, _tallies[partition].Sums);
        }
    }
}
