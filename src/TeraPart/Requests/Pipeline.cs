using System.Diagnostics;
using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Multilevel.Placement;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;
using TeraPart.Streaming;
using TeraPart.Threading;

namespace TeraPart.Requests;

/// <summary>What a request has come to. It lasts as long as the workspace.</summary>
/// <param name="Graph">Null in the online mode, as are the blocks. Of several ranks, each has its own part.</param>
/// <param name="Summarize">Once only. It has the time and the memory up to that moment.</param>
internal sealed record Answer(
    Graph? Graph, NativeArray<uint>? Blocks, PartitionQuality Quality, Func<Summary> Summarize);

/// <summary>The one way from a request to its answer: validate, plan, load, solve, judge and write.</summary>
internal sealed class Pipeline
{
    private readonly Workspace _workspace;
    private readonly Inputs _inputs;
    private readonly OutputFile? _output;
    private readonly HtmlReport? _report;
    private readonly Summary _summary = new();
    private Request _request;

    /// <summary>Validates the request, and opens its files. Of several ranks, only the first has outputs.</summary>
    public Pipeline(Workspace workspace, Request request)
    {
        request.Validate(workspace.Run);
        _workspace = workspace;
        _request = request with { Method = request.Method with { Preset = request.Preset } };
        var (source, outputs) = (request.Source, request.Outputs);
        _inputs = new Inputs(workspace, source, request.Weights, request.Start, request.Pins, request.From);
        if (outputs.WritesMesh)
            GmshReader.RequireForWriting(_inputs.GraphFile!, source.Reading.Format);

        OutputFile? Open(string? path) => request.Ranks?.Rank > 0 ? null : workspace.OpenOptionalOutput(path);
        _output = Open(outputs.Path);
        if (outputs.ReportPath == null)
            return;
        _report = new HtmlReport(Open(outputs.ReportPath), source.Name, outputs.CommandLine)
        {
            Seed = request.Method.Seed,
            MeshGraph = MeshGraph,
        };
    }

    private RunContext Run => _workspace.Run;

    private MeshGraph MeshGraph => _request.Source.Reading.MeshGraph ?? MeshGraph.Dual;

    /// <summary>Also commits the workspace's outputs.</summary>
    public static Answer Serve(Workspace workspace, Request request)
    {
        var answer = new Pipeline(workspace, request).Answer();
        workspace.CommitOutputs();
        return answer;
    }

    /// <summary>Once only. The outputs are written, and wait to be committed.</summary>
    public Answer Answer()
    {
        var search = Plan();
        if (_request.Method.BatchSize != null)
            return AnswerOf(graph: null, blocks: null, PartitionOnline());

        var vertices = Load();
        var graph = vertices.Graph;
        _request = _request.OnceLoaded?.Invoke(_request, graph) ?? _request;
        var result = Solve(vertices, search);
        if (vertices.Ranks is RankedLevel ranks)
            WriteOnRanks(ranks, result);
        else
            Write(graph, result);
        return AnswerOf(graph, result.Blocks, result.Quality);
    }

    /// <summary>Most tables by block are an array of numbers for each limit. Searches and reports keep lists.</summary>
    private void PlanForBlocks(int weightColumns)
    {
        const long BytesForLimit = 64, BytesForPacking = 128, BytesForLists = 256;
        var (_, limits, goal, method) = _request;
        int constraints = Math.Max(1, weightColumns) + (limits.EdgeEpsilon != null ? 1 : 0);
        bool mayPack = weightColumns > 0 || constraints > 1;
        bool keepsLists = limits.Contiguous || _report != null || _request.Pins != null || !goal.IsOnlyTheCut
            || _request.From != null || limits.Machine != null
            || method is { Preset: Preset.Strong } or { TimeLimit: not null };
        long bytes = BytesForLimit * constraints + (mayPack ? BytesForPacking : 0) + (keepsLists ? BytesForLists : 0);
        Run.Budget.PlanForBlocks(bytes * limits.Blocks);
    }

    /// <summary>Before the graph is loaded, so that it leaves room for what the request needs.</summary>
    private SearchStatus? Plan()
    {
        const int CyclesOfStrong = 4, CyclesForPieces = 2;
        var (_, limits, goal, method) = _request;
        Run.Budget.StreamsEdges = method is { Algorithm: Algorithm.Ldg, Order: not VertexOrder.Random }
            or { Algorithm: Algorithm.Go, GoBuffer: < 1 };
        bool isTimed = method.TimeLimit != null;
        bool isStrong = method.Preset == Preset.Strong;

        // Bytes for each vertex. The table of the lowest limit in docs/large-graphs.md must agree.
        int forCycles = isStrong || _request.Start != null || _request.Pins != null || isTimed ? 40 : 0;
        int forPopulation = isTimed ? 32 : 0;
        int forPins = _request.Pins != null ? 8 : 0;
        int forPlacement = _request.From != null ? 64 : limits.Machine != null ? 24 : 0;
        int forPieces = limits.Contiguous ? 48 : 0;
        int forDegrees = limits.EdgeEpsilon != null ? 16 : 0;
        int forSecondLabel = method.Algorithm is Algorithm.Sml or Algorithm.Go ? 4 : 0;
        int forReport = _report != null ? HtmlReport.FurtherBytesPerVertex : 0;
        Run.Budget.FurtherBytesPerVertex = Math.Max(forCycles, forPlacement) + forPopulation + forPins
            + forPieces + forDegrees + forSecondLabel + forReport;
        PlanForBlocks(weightColumns: 0);
        Run.Clock.Progress.ExpectedCycles =
            (isStrong ? CyclesOfStrong : method.Attempts) * goal.Attempts * (limits.Contiguous ? CyclesForPieces : 1.0);
        if (method.TimeLimit is { } limit)
            return _workspace.Search = new SearchStatus(new Deadline(Stopwatch.GetTimestamp(), limit));
        return null;
    }

    /// <summary>Refuses an output that cannot tell the vertices apart, so that no work is lost on it.</summary>
    private Roster Load()
    {
        if (_request.Ranks is { } ranks)
        {
            var part = _inputs.Load(ranks);
            if (_request.Outputs.Format == OutputFormat.Npy)
                DistributedOutput.CheckArray(Run, ((RankedLevel)part.Ranks).Graph, _output);
            return part;
        }
        var reading = _request.Source.Reading;
        bool keepsMesh = reading.KeepsMesh || _request.Outputs.WritesMesh;
        var whole = _inputs.Load(reading with
        {
            KeepsMesh = keepsMesh,
            KeepsLabels = _request.Outputs.WritesMesh,
            KeepsCoordinates = _report != null,

            // The other algorithms and the report go by the order of the vertices.
            KeepsNumbering = _request.Method.Algorithm == Algorithm.Multilevel && _report == null,
        });
        if (_output != null)
            FileFor(whole.Ids).Check(_output);
        return whole;
    }

    private PartitionResult Solve(Roster vertices, SearchStatus? search)
    {
        var (_, limits, goal, method) = _request;
        var graph = vertices.Graph;
        using var pins = _inputs.ReadBlocks(_request.Pins, vertices, limits.Blocks, mayBeFree: true);
        using var start = _inputs.ReadBlocks(_request.Start, vertices, limits.Blocks, mayBeFree: false);
        using var before = _inputs.ReadEarlierBlocks(_request.From, vertices);
        PlanForBlocks(graph.ColumnCount);
        Run.Budget.PrepareFor(graph.VertexCount, graph.ColumnCount);
        using var parking = Run.NewParking();
        if (Run.Budget.IsTightFor(graph.VertexCount, 0))
            graph.Ids?.Park(parking);
        if (graph.Pages != null || Run.Budget.IsTightFor(graph.VertexCount, graph.SizeInBytes))
            graph.Mesh?.Park(parking);

        var run = method.Deterministic ? Run.Repeatable() : Run;
        using var homeless = Problem.Of(run, graph, limits, vertices.Ranks) with { Goal = goal, Pins = pins };
        using var homes = before == null
            ? null
            : new HomeFinder(run, homeless, before).Find(method.MoveCost, limits.MaxMoved);
        var problem = homeless with { Homes = homes };
        var (blocks, obstacle) = Partitioner.Solve(run, problem, method, start, search);
        var quality = Judge(problem, blocks, homes is { MayStay: true } ? homes.Blocks : start);
        if (before != null)
            quality = quality with { Movement = Movement.Between(Run, problem, before, blocks) };
        parking.BringBack();
        string? shortfall = quality.IsFeasible ? null : obstacle ?? quality.Naming(vertices.Ids).Shortfall;
        return new PartitionResult(InUsersOrder(graph, blocks), quality with { Shortfall = shortfall });
    }

    /// <summary>Takes over the blocks.</summary>
    private NativeArray<uint> InUsersOrder(Graph graph, NativeArray<uint> blocks)
    {
        if (graph.Origins is not { } origins)
            return blocks;
        var ordered = Run.NewShared<uint>(blocks.Length);
        Run.Team.ForEach(blocks.Length, vertex => ordered[origins[vertex]] = blocks[vertex]);
        blocks.Dispose();
        return ordered;
    }

    /// <summary>Counts afresh from the graph. Goes back to the <paramref name="start"/> if that is better.</summary>
    private PartitionQuality Judge(Problem problem, NativeArray<uint> blocks, NativeArray<uint>? start)
    {
        Run.Clock.Enter(Phase.Evaluation);
        Debug.Assert(blocks.Length == problem.Graph.VertexCount, "every vertex has a block");
        var quality = PartitionQuality.Measure(Run, problem, blocks);
        Debug.Assert(quality.Misplaced == 0, "pinned vertices are in their blocks");
        Debug.Assert(quality.EmptyBlocks == 0 || problem.Pins != null, "only pins can leave a block empty");
        var given = start == null ? null : PartitionQuality.Measure(Run, problem, start);
        if (given != null && !quality.MayReplace(given))
        {
            Run.Team.Copy(start!, blocks);
            quality = given;
        }
        quality = quality.WithDegreeSums(Run, problem, blocks);
        Run.LogStep(() => $"cut {quality.Cut}");
        Advice.Give(Run, _request.Limits, quality, problem.Ranks.Totals);
        return quality;
    }

    private PartitionFile FileFor(VertexIds? ids) => new(Run, ids, _request.Outputs.Format);

    private void Write(Graph graph, PartitionResult result)
    {
        if (_output != null && _request.Outputs.Format == OutputFormat.Vtu)
            new VtuWriter(Run, _output).Write(graph, MeshGraph, result.Blocks);
        else if (_output != null && _request.Outputs.Format == OutputFormat.Msh)
            new MshWriter(Run, _output, graph.Mesh!).Write(MeshGraph, result.Blocks);
        else if (_output != null)
            FileFor(graph.Ids).Write(result.Blocks, _output);
        _report?.Write(Run, graph, result.Blocks, _request.Limits, result.Quality);
        _summary.Graph(graph);
    }

    private void WriteOnRanks(RankedLevel level, PartitionResult result)
    {
        var (graph, ranks) = (level.Graph, level.Graph.Ranks);
        if (_request.Outputs.Path != null)
            DistributedOutput.Write(Run, graph, FileFor(graph.Local.Ids), result.Blocks, _output);
        if (_report != null)
            DistributedReport.Write(Run, level, _request.Limits, result, _report);

        long peak = ranks.Reduce(ProcessMemory.PeakResidentBytes(), Reduction.Max);
        long sent = ranks.Reduce(ranks.BytesSent, Reduction.Max);
        long graphBytes = ranks.Reduce(graph.Local.SizeInBytes, Reduction.Sum);
        string extremes = $"the largest peaks at {Words.Size(peak)}, and the busiest sends {Words.Size(sent)}";
        _summary.Graph(graph.Owners.VertexCount, graph.Totals.Arcs / 2, graphBytes, isOnDisk: false)
            .Line("ranks", $"{ranks.Size}; {extremes}")
            .Field("ranks", ranks.Size)
            .Field("largestRankMemoryBytes", peak)
            .Field("mostBytesSent", sent);
    }

    /// <summary>Never stores the graph, so loading, solving and writing take turns.</summary>
    private PartitionQuality PartitionOnline()
    {
        var file = _inputs.GraphFile!;
        var header = GraphFile.OpenMetisStream(Run, file);
        if (header.Layout.WeightCount > 1)
        {
            throw file.ErrorAtLine(
                header.Line,
                $"the vertices have {header.Layout.WeightCount} weights, and --batch-size balances only one");
        }
        Run.Budget.RequireLeast(header.Vertices, header.Layout.Leading);
        var partitionFile = FileFor(ids: null);
        using var batch = new NativeList<byte>(Run.Memory);
        long written = 0;
        using var online = new OnlinePartitioner(Run, header.Vertices, _request.Limits, _request.Method, blocks =>
        {
            batch.Clear();
            partitionFile.Add(batch, firstVertex: 0, blocks, position: written);
            written += blocks.Length;
            _output?.Write(batch.AsSpan());
            _request.Outputs.TakeBatch?.Invoke(blocks);
        });
        if (_output != null)
            partitionFile.Begin(header.Vertices, _output);
        MetisReader.Stream(Run, file, header, online);
        _summary.Graph(header.Vertices, header.Edges, bytes: 0, isOnDisk: false);
        var quality = online.Quality();
        Advice.Give(Run, _request.Limits, quality, default(GraphTotals) with { Arcs = 2 * header.Edges });
        return quality;
    }

    private Answer AnswerOf(Graph? graph, NativeArray<uint>? blocks, PartitionQuality quality)
    {
        Summary Summarize() => _summary.Quality(_request.Limits, quality)
            .Costs(Run)
            .Field("vectorized", Kernels.AreVectorized)
            .Written(_request.Outputs.Path);
        return new Answer(graph, blocks, quality, Summarize);
    }
}
