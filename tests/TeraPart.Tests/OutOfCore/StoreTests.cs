using System.Collections.Concurrent;
using TeraPart.OutOfCore;
using TeraPart.Runs;

namespace TeraPart.Tests.OutOfCore;

/// <summary>What lets the stages of a program chain: stores, hooks around the map, and records.</summary>
public sealed class StoreTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void AStoreHoldsWhatListsDo() => Harness.ForSeeds(10, random =>
    {
        using var engine = Open(Shapes.Path(2), random);
        using var store = engine.NewStore<(byte, byte, byte)>(3);
        var lists = Enumerable.Range(0, 3).Select(_ => new List<(uint Key, (byte, byte, byte)[] Values)>()).ToArray();
        for (int step = 0; step < 600; step++)
        {
            var (partition, first, last) = (random.Next(3), (uint)random.Next(50), (uint)random.Next(50));
            var chosen = lists[partition].Where(record => record.Key >= first && record.Key <= last);
            if (step % 20 == 0)
            {
                store.Update(partition, (_, values) => values.Reverse(), first, last);
                chosen.ToList().ForEach(record => Array.Reverse(record.Values));
            }
            else if (step % 20 == 10)
            {
                List<string> seen = [];
                store.Read(partition, (key, values) => seen.Add($"{key}{string.Concat(values.ToArray())}"), first, last);
                Assert.Equal(chosen.Select(record => $"{record.Key}{string.Concat(record.Values)}"), seen);
            }
            else
            {
                int length = random.Next(random.Next(100) == 0 ? 30_000 : 9);
                lists[partition].Add((first, [.. Enumerable.Range(step, length).Select(number => ((byte)number, (byte)step, (byte)7))]));
                store.Write(partition, first, lists[partition][^1].Values);
            }
        }
    });

    [Fact]
    public void AStoreThatHasEndedRefusesAllWork()
    {
        var engine = Open(Shapes.Path(2), new Random(1));
        var store = engine.NewStore<int>(1);
        store.Write(0, 1, [2]);
        Assert.Throws<ArgumentOutOfRangeException>(() => store.Write(1, 1, []));
        engine.Dispose();
        Assert.Throws<ObjectDisposedException>(() => store.Read(0, (_, _) => { }));
        store.Dispose();
    }

    [Fact]
    public void WhatIsSetAsideCountsAgainstTheLimit()
    {
        using var engine = new Engine(_folder.Write("g.graph", Shapes.Path(2).ToMetis()), new RunSettings { MemoryLimit = 64 << 20 });
        engine.SetAside(30 << 20);
        Assert.Throws<InsufficientMemoryException>(() => engine.SetAside(30 << 20));
    }

    [Fact]
    public void StagesChainAndRecordsArriveWholeAndInOneOrder() => Harness.ForSeeds(10, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 500));
        using var engine = Open(plain, random);
        using var lists = engine.NewStore<ushort>(5);
        var first = new ListsOfNeighbors(lists);
        engine.Run(first);
        var second = new CountingSizes(lists, engine.Threads);
        engine.Run(second);

        foreach (var (vertex, arcs) in plain.Arcs.Index())
        {
            var expected = arcs.Keys.Select(neighbor => plain.Arcs[neighbor].Keys.Reverse().ToArray())
                .OrderBy(list => list.Length).ThenBy(list => string.Concat(list.Select(each => $"{each:D5}")), StringComparer.Ordinal);
            Assert.Equal(expected.Select(list => string.Join(' ', list)), first.Seen.GetValueOrDefault((uint)vertex) ?? []);
        }
        Assert.Equal(engine.Threads, second.Parts.Length);
        Assert.Equal(plain.Arcs.Sum(arcs => (long)arcs.Count * arcs.Count), second.Parts.Sum());
    });

    [Fact]
    public void ValuesOnEdgesCarryLabelsToTheirComponentsInEitherLayout() => Harness.ForSeeds(10, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 150));
        var (k, layout) = (random.Next(1, 7), random.Pick(EdgeLayout.Shards, EdgeLayout.Grid));
        int[] blocks = [.. plain.Weights.Select(_ => random.Next(k))];
        using var engine = Open(plain, random);
        using var edges = engine.LayOut<long>(layout, k, vertex => blocks[vertex]);

        List<(int, int)> cell = [];
        edges.Update(0, k - 1, (source, target, ref _) => cell.Add(((int)source, (int)target)));
        var arcs = plain.Arcs.SelectMany((list, from) => list.Keys.Select(to => (from, to))).Where(arc => (blocks[arc.from], blocks[arc.to]) == (0, k - 1));
        Assert.Equal(layout == EdgeLayout.Shards ? arcs : arcs.OrderBy(arc => arc.to), cell);

        // A label reaches a neighbour only by way of the edge.
        long[] labels = [.. Enumerable.Range(0, plain.VertexCount).Select(vertex => (long)vertex)];
        for (long before = -1; before != labels.Sum();)
        {
            before = labels.Sum();
            Parallel.For(0, k, block => edges.UpdateFrom(block, (source, _, ref value) => value = labels[source]));
            Parallel.For(0, k, block => edges.UpdateInto(block, (_, target, ref value) => labels[target] = Math.Max(labels[target], value)));
        }
        Assert.Equal(plain.Pieces(new int[plain.VertexCount]), labels.Distinct().Count());
        Assert.All(plain.Edges, edge => Assert.Equal(labels[edge.From], labels[edge.To]));
    });

    [Fact]
    public void TheMultilevelExamplePartitionsWithinTheLimitsAndNearlyAsWellAsFast()
    {
        string program = Path.Join(AppContext.BaseDirectory, "OutOfCoreMultilevel.dll");
        foreach (var (plain, k) in new[] { (Shapes.Grid(150, 120), 8), (Shapes.Mixed(new Random(1), 5000), 5), (new PlainGraph(2000), 3) })
        {
            _folder.Write("g.graph", plain.ToMetis());
            _folder.Run($"dotnet '{program}' g.graph {k} out 40").Succeeded();
            plain.AssertValid(_folder.ReadBlocks("out"), k);
            Assert.InRange(plain.Cut(_folder.ReadBlocks("out")), 0, 1.5 * _folder.Run($"terapart g.graph {k} -P fast -t 1 --no-output --json").Succeeded()["cut"]);
        }
        _folder.Run($"dotnet '{program}' missing 2 out").Failed(1, "missing");
    }

    [Fact]
    public void SplitHubsLightenTheHeaviestBlock()
    {
        var star = new PlainGraph(4001);
        for (int leaf = 1; leaf <= 4000; leaf++)
            star.Connect(0, leaf);
        _folder.Write("g.graph", star.ToMetis());
        _folder.Write("blocks", string.Concat(Enumerable.Range(0, 4001).Select(vertex => $"{vertex % 8}\n")));
        var whole = _folder.Run("terapart run pagerank g.graph --partition blocks --json").Succeeded();
        var split = _folder.Run("terapart run pagerank g.graph --partition blocks --split-hubs 100 --json").Succeeded();
        Assert.Equal((4500, 0, 1), (whole["heaviestBlockArcs"], whole["splitHubs"], split["splitHubs"]));
        Assert.InRange(split["heaviestBlockArcs"], 1000, 1100);
    }

    public void Dispose() => _folder.Dispose();

    private Engine Open(PlainGraph plain, Random random)
    {
        var thresholds = Harness.Lowered with { ResidentStoreBytes = random.Pick(0, 3000, 1 << 20) };
        string path = _folder.Write($"{Guid.NewGuid()}.graph", plain.ToMetis());
        return new Engine(path, new RunSettings { Threads = random.Pick(1, 2, 16), Thresholds = thresholds });
    }

    /// <summary>Sends each vertex's list, backwards, to all its neighbours, which store what they get.</summary>
    private sealed class ListsOfNeighbors(RecordStore<ushort> store) : GraphProgram<ushort>
    {
        public ConcurrentDictionary<uint, List<string>> Seen { get; } = [];

        public override int Partitions => store.Partitions;

        public override bool KeepsRecords => true;

        public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<ushort> output)
        {
            ushort[] list = [.. neighbors.ToArray().Select(neighbor => (ushort)neighbor).OrderDescending()];
            foreach (uint neighbor in neighbors)
            {
                if (list.Length == 1)
                    output.Emit(neighbor, list[0]);
                else
                    output.EmitRecord(neighbor, list);
            }
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<ushort> values)
        {
            Seen.GetOrAdd(key, _ => []).Add(string.Join(' ', values.ToArray()));
            store.Write(partition, key, values);
        }
    }

    /// <summary>Each thread sums the sizes of the records that it maps, and emits only that.</summary>
    private sealed class CountingSizes(RecordStore<ushort> store, int threads) : StoreProgram<ushort, long>(store)
    {
        private readonly long?[] _sums = new long?[threads];

        public long[] Parts { get; private set; } = [];

        public override int Partitions => 1;

        public override uint? KeyCount => 1;

        public override void BeforeMapThread(int thread) => _sums[thread] = 0;

        public override void Map(uint key, ReadOnlySpan<ushort> values, Emitter<long> output) => _sums[output.Thread] += values.Length;

        public override void AfterMapThread(Emitter<long> output) => output.Emit(0, _sums[output.Thread]!.Value);

        public override void Reduce(int partition, uint key, ReadOnlySpan<long> values) => Parts = values.ToArray();
    }
}
