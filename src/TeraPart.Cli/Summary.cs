using System.Text;
using System.Text.Json;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>What a command reports: lines for people, and the same facts under stable keys for programs.</summary>
internal sealed class Summary
{
    private readonly StringBuilder _text = new();
    private readonly List<Action<Utf8JsonWriter>> _fields = [];

    public Summary Line(string label, string text)
    {
        _text.Append(label.PadRight(11)).Append(text).Append('\n');
        return this;
    }

    public Summary Field(string key, long value) => Field(json => json.WriteNumber(key, value));

    public Summary Field(string key, double value) => Field(json => json.WriteNumber(key, value));

    public Summary Field(string key, bool value) => Field(json => json.WriteBoolean(key, value));

    public Summary Field(string key, string? value) => Field(json => json.WriteString(key, value));

    public Summary Graph(Graph graph) => Graph(graph.VertexCount, graph.EdgeCount, graph.SizeInBytes, graph.Pages != null);

    /// <summary>A graph that was never stored has 0 bytes.</summary>
    public Summary Graph(long vertices, long edges, long bytes, bool isOnDisk) =>
        Line("graph", $"{vertices} vertices, {edges} edges{(bytes > 0 ? $", {Words.Size(bytes)} compressed" : "")}{(isOnDisk ? " on disk" : "")}")
            .Field("vertices", vertices).Field("edges", edges).Field("graphBytes", bytes).Field("graphOnDisk", isOnDisk);

    public Summary Quality(PartitionOptions options, PartitionQuality quality)
    {
        var weights = quality.WeightLoads;
        var worst = weights.MaxBy(load => load.Imbalance);
        static string Describe(Fullest load) => $"{load.Imbalance * 100:F2}% (heaviest block {load.Weight}, limit {load.Limit})";

        Line("blocks", $"{options.Blocks}{(quality.IsFeasible ? "" : ", NOT FEASIBLE")}").Line("cut", $"{quality.Cut}").Line("imbalance", string.Join("; ", weights.Select(Describe)))
            .Field("blocks", options.Blocks).Field("cut", quality.Cut).Field("imbalance", worst.Imbalance).Field("feasible", quality.IsFeasible)
            .Field("heaviestBlock", worst.Weight).Field("blockLimit", worst.Limit).Field("emptyBlocks", quality.EmptyBlocks)
            .Field(json =>
            {
                json.WriteStartArray("imbalances");
                Array.ForEach(weights, load => json.WriteNumberValue(load.Imbalance));
                json.WriteEndArray();
            });
        if (options.EdgeEpsilon != null)
            Line("degree sum", Describe(quality.Loads[^1])).Field("edgeImbalance", quality.Loads[^1].Imbalance);
        if (quality.Communication is { } communication)
            Line("volume", $"{communication.Volume}").Line("max cut", $"{communication.MaxBlockCut} at the worst block").Field("volume", communication.Volume).Field("maxBlockCut", communication.MaxBlockCut);
        return quality.Pieces is { } pieces ? Line("pieces", $"{pieces} connected, and {Words.Count(quality.EmptyBlocks, "empty block")}").Field("pieces", pieces) : this;
    }

    /// <summary>The time and memory of the run so far.</summary>
    public Summary Costs(RunContext run, bool showsLines = true)
    {
        run.Clock.Lap();
        double total = PhaseClock.Phases.Sum(run.Clock.SecondsIn);
        long peak = ProcessMemory.PeakResidentBytes();
        if (showsLines)
            Line("time", $"{total:F3} s on {Words.Count(run.Team.Size, "thread")}").Line("memory", $"{Words.Size(peak)} at the peak");
        return Field("threads", run.Team.Size).Field("peakMemoryBytes", peak)
            .Field(json => WriteByPhase(json, "seconds", Math.Round(total, 6), phase => Math.Round(run.Clock.SecondsIn(phase), 6)))
            .Field(json => WriteByPhase(json, "peakUnmanagedBytes", run.Memory.PeakBytes, phase => run.Clock.PeakBytesIn(phase)));
    }

    public Summary Written(string? path) => (path is null or "-" ? this : Line("written", path)).Field("output", path);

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

    private Summary Field(Action<Utf8JsonWriter> write)
    {
        _fields.Add(write);
        return this;
    }

    private static void WriteByPhase(Utf8JsonWriter json, string key, double total, Func<Phase, double> valueOf)
    {
        json.WriteStartObject(key);
        json.WriteNumber("total", total);
        foreach (var phase in PhaseClock.Phases)
            json.WriteNumber(PhaseClock.NameOf(phase), valueOf(phase));
        json.WriteEndObject();
    }
}
