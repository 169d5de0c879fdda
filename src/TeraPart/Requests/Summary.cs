using System.Text;
using System.Text.Json;
using TeraPart.Graphs;
using TeraPart.Ordering;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Requests;

/// <summary>What a run reports: lines for people, and the same facts under stable keys for programs.</summary>
internal sealed class Summary
{
    private const int LabelWidth = 11;

    /// <summary>JSON gives times to the microsecond.</summary>
    private const int DecimalsOfSeconds = 6;

    private readonly StringBuilder _text = new();
    private readonly List<Action<Utf8JsonWriter>> _fields = [];

    public Summary Line(string label, string text)
    {
        _text.Append(label.PadRight(LabelWidth)).Append(Printable.Line(text)).Append('\n');
        return this;
    }

    public Summary Field(string key, long value) => Field(json => json.WriteNumber(key, value));

    public Summary Field(string key, double value) => Field(json => json.WriteNumber(key, value));

    public Summary Field(string key, bool value) => Field(json => json.WriteBoolean(key, value));

    public Summary Field(string key, string? value) => Field(json => json.WriteString(key, value));

    public Summary Graph(Graph graph) =>
        Graph(graph.VertexCount, graph.EdgeCount, graph.SizeInBytes, isOnDisk: graph.Pages != null)
            .Ids(graph.Ids);

    /// <summary>A graph that was never stored has 0 bytes.</summary>
    public Summary Graph(long vertices, long edges, long bytes, bool isOnDisk)
    {
        string size = bytes > 0 ? $", {Words.Size(bytes)} compressed" : "";
        string place = isOnDisk ? " on disk" : "";
        return Line("graph", $"{vertices} vertices, {edges} edges{size}{place}")
            .Field("vertices", vertices)
            .Field("edges", edges)
            .Field("graphBytes", bytes)
            .Field("graphOnDisk", isOnDisk);
    }

    private Summary Ids(VertexIds? ids)
    {
        if (ids?.Type is { } type)
            Field("idType", $"{type}");
        return ids is { HaveKinds: true } ? Field("idsHaveKinds", true) : this;
    }

    public Summary Quality(Limits limits, PartitionQuality quality)
    {
        string verdict = quality.IsFeasible ? "" : ", NOT FEASIBLE";
        Line("blocks", $"{limits.Blocks}{verdict}").Field("blocks", limits.Blocks);
        Line("cut", $"{quality.Cut}").Field("cut", quality.Cut);
        if (limits.Machine is { } machine)
            AddLevels(machine, quality.LevelCuts!);
        if (quality.Movement is { } movement)
            AddMovement(movement);
        AddBalance(quality);
        AddLightest(limits, quality);
        if (quality.DegreeSum is { } degreeSum)
        {
            Field("edgeImbalance", degreeSum.Imbalance);
            if (limits.EdgeEpsilon != null)
                Line("degree sum", Describe(degreeSum));
        }
        if (quality.Communication is { } communication)
        {
            long worstCut = communication.MaxBlockCut;
            Line("volume", $"{communication.Volume}").Field("volume", communication.Volume);
            Line("max cut", $"{worstCut} at the worst block").Field("maxBlockCut", worstCut);
        }
        if (quality.Pieces is { } pieces)
        {
            string emptyBlocks = Words.Count(quality.EmptyBlocks, "empty block");
            Line("pieces", $"{pieces} connected, and {emptyBlocks}").Field("pieces", pieces);
        }
        return this;
    }

    public Summary Factor(FactorSize size, long treeNodes) =>
        Line("factor", $"{size.Entries} entries")
            .Line("operations", $"{size.Operations}")
            .Line("tree", Words.Count(treeNodes, "node"))
            .Field("factorEntries", size.Entries)
            .Field(json => json.WriteNumber("operations", (decimal)size.Operations))
            .Field("treeNodes", treeNodes);

    /// <summary>The time and memory of the run so far.</summary>
    public Summary Costs(RunContext run, bool showsLines = true)
    {
        var clock = run.Clock;
        clock.Lap();
        double seconds = PhaseClock.Phases.Sum(clock.SecondsIn);
        long peak = ProcessMemory.PeakResidentBytes();
        if (showsLines)
        {
            Line("time", $"{seconds:F3} s on {Words.Count(run.Team.Size, "thread")}");
            Line("memory", $"{Words.Size(peak)} at the peak");
        }
        return Field("threads", run.Team.Size)
            .Field("peakMemoryBytes", peak)
            .FieldByPhase("seconds", Rounded(seconds), phase => Rounded(clock.SecondsIn(phase)))
            .FieldByPhase("peakUnmanagedBytes", run.Memory.PeakBytes, phase => clock.PeakBytesIn(phase));
    }

    public Summary Written(string? path)
    {
        if (path is not (null or "-"))
            Line("written", path);
        return Field("output", path);
    }

    public string ToText() => _text.ToString();

    public string ToJson()
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            _fields.ForEach(write => write(json));
            json.WriteEndObject();
        }
        return Encoding.UTF8.GetString(bytes.ToArray()) + "\n";
    }

    private void AddLevels(Machine machine, LevelCuts cuts)
    {
        var terms = cuts.ByLevel.Zip(machine.Distances, (cut, distance) => $"{cut} x {distance}");
        Line("machine", $"{machine.Name} costs {cuts.Cost}; from the top down it cuts {string.Join(" + ", terms)}")
            .Field("machineCost", cuts.Cost)
            .Field(json =>
            {
                json.WriteStartArray("levelCuts");
                Array.ForEach(cuts.ByLevel, json.WriteNumberValue);
                json.WriteEndArray();
            });
    }

    private void AddMovement(Movement movement)
    {
        var (sent, received) = (movement.MostSent, movement.MostReceived);
        string worst = movement.Moved == 0
            ? ""
            : $"; block {sent.Block} sends most ({sent.Size}), and block {received.Block} gets most ({received.Size})";
        string added = movement.NewVertices == 0 ? "" : $"; {movement.NewVertices} new";
        Line("moved", $"{movement.Moved} ({100 * movement.Share:F2}%){worst}{added}")
            .Field("moved", movement.Moved)
            .Field("movedShare", movement.Share)
            .Field("mostSent", sent.Size)
            .Field("mostReceived", received.Size)
            .Field("newVertices", movement.NewVertices);
    }

    private void AddBalance(PartitionQuality quality)
    {
        var loads = quality.WeightLoads;
        var worst = loads.MaxBy(load => load.Imbalance);
        Line("imbalance", string.Join("; ", loads.Select(Describe)))
            .Field("imbalance", worst.Imbalance)
            .Field("feasible", quality.IsFeasible)
            .Field("heaviestBlock", worst.Weight)
            .Field("blockLimit", worst.Limit)
            .Field("emptyBlocks", quality.EmptyBlocks)
            .Field(json =>
            {
                json.WriteStartArray("imbalances");
                foreach (var load in loads)
                    json.WriteNumberValue(load.Imbalance);
                json.WriteEndArray();
            });
    }

    private void AddLightest(Limits limits, PartitionQuality quality)
    {
        string Describe(Lightest light)
        {
            string floor = limits.MinEpsilon == null ? "" : $", floor {light.Floor}";
            return $"{light.Share * 100:F0}% of its share (weight {light.Weight}{floor})";
        }
        Line("lightest", string.Join("; ", quality.Lightest.Select(Describe)))
            .Field("lightestBlock", quality.LightestWeight);
    }

    private Summary Field(Action<Utf8JsonWriter> write)
    {
        _fields.Add(write);
        return this;
    }

    private Summary FieldByPhase(string key, double total, Func<Phase, double> valueOf) => Field(json =>
    {
        json.WriteStartObject(key);
        json.WriteNumber("total", total);
        foreach (var phase in PhaseClock.Phases)
            json.WriteNumber(PhaseClock.NameOf(phase), valueOf(phase));
        json.WriteEndObject();
    });

    private static string Describe(Fullest load) =>
        $"{load.Imbalance * 100:F2}% (heaviest block {load.Weight}, limit {load.Limit})";

    private static double Rounded(double seconds) => Math.Round(seconds, DecimalsOfSeconds);
}
