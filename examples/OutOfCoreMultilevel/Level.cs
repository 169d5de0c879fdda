namespace OutOfCoreMultilevel;

internal readonly record struct Tie(uint Neighbor, float Weight);

/// <summary>One graph of the hierarchy. A vertex and its ties are a record. Only its weight stays in memory.</summary>
internal sealed class Level(Engine engine, int count, int[]? weights) : IDisposable
{
    private const int PartitionsPerThread = 4;

    /// <summary>One for each thread. A hub makes them large, so all sweeps share them.</summary>
    private readonly Tally[] _tallies = [.. Enumerable.Range(0, engine.Threads).Select(_ => new Tally(count))];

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
    public void Sweep(int[] labels, Action<uint, Tally> visit) => engine.Run(new Sweeping(this, labels, visit));

    public Level Contract(int[] clusters, int[] clusterWeights)
    {
        var coarse = new Level(engine, clusterWeights.Length, clusterWeights);
        engine.Run(new Contraction(this, clusters, coarse, engine.Threads));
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

    private sealed class Sweeping(Level level, int[] labels, Action<uint, Tally> visit)
        : StoreProgram<Tie, byte>(level.Store)
    {
        public override int Partitions => 1;

        public override uint? KeyCount => 1;

        public override void Map(uint key, ReadOnlySpan<Tie> values, Emitter<byte> output)
        {
            var tally = level._tallies[output.Thread];
            tally.Sum(values, labels);
            visit(key, tally);
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<byte> values)
        {
        }
    }

    /// <summary>
    /// The map sends each tie between two clusters to one of them, and the reduce stores their sums. A thread first
    /// adds up what it meets again and again, since all values of a key must fit in memory.
    /// </summary>
    private sealed class Contraction(Level fine, int[] clusters, Level coarse, int threads)
        : StoreProgram<Tie, Tie>(fine.Store)
    {
        private const int CachedTies = 1 << 14;

        private readonly (uint From, Tie Tie)[][] _caches = new (uint, Tie)[threads][];
        private readonly Tally[] _tallies =
            [.. Enumerable.Range(0, coarse.Store.Partitions).Select(_ => new Tally(coarse.Count))];

        public override int Partitions => coarse.Store.Partitions;

        public override uint? KeyCount => (uint)coarse.Count;

        public override int PartitionOf(uint key) => coarse.PartitionOf(key);

        public override void BeforeMapThread(int thread) => _caches[thread] = new (uint, Tie)[CachedTies];

        public override void Map(uint key, ReadOnlySpan<Tie> values, Emitter<Tie> output)
        {
            foreach (var (neighbor, weight) in values)
            {
                var (from, to) = ((uint)clusters[key], (uint)clusters[neighbor]);
                if (from == to)
                    continue;
                ref var cached = ref _caches[output.Thread][(uint)HashCode.Combine(from, to) % CachedTies];
                bool isSame = cached.From == from && cached.Tie.Neighbor == to;
                if (!isSame && cached.Tie.Weight > 0)
                    output.Emit(cached.From, cached.Tie);
                cached = (from, new Tie(to, isSame ? cached.Tie.Weight + weight : weight));
            }
        }

        public override void AfterMapThread(Emitter<Tie> output)
        {
            foreach (var (from, tie) in _caches[output.Thread].Where(cached => cached.Tie.Weight > 0))
                output.Emit(from, tie);
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<Tie> values)
        {
            _tallies[partition].Sum(values, labels: null);
            coarse.Store.Write(partition, key, _tallies[partition].Sums);
        }
    }
}
