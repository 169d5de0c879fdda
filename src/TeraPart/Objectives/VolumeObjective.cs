using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Objectives;

/// <summary>
/// The communication volume, exactly. The graph's edge weights must be positive, as a <see cref="VolumeProxy"/>'s are.
/// </summary>
internal sealed class VolumeObjective(RunContext run, Partition partition) : MoveObjective(partition), IDisposable
{
    private readonly GainTable _table = new(run, partition, TableBytesFor(run, partition));
    private readonly PerWorker<NeighborReader> _readers =
        run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));

    public override int Candidates => 3;

    public override double LossScale(uint vertex, RatingMap ties) => 3.0 * Partition.Graph.Sizes[vertex];

    /// <summary>A vertex sends its size to each other block that it touches.</summary>
    public override double Gain(int worker, uint vertex, RatingMap ties, uint from, uint to)
    {
        var reader = _readers[worker];
        var sizes = Partition.Graph.Sizes;
        double gain = Saving(sizes[vertex], stops: ties.RatingOf(to) > 0, starts: ties.RatingOf(from) > 0);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint neighbor = reader.Targets[i];
                uint block = Partition.Blocks[neighbor];
                var row = _table.RowOf(neighbor, worker);
                bool losesLastTie = block != from && row.Get(from) == reader.Weights[i];
                bool getsFirstTie = block != to && row.Get(to) == 0;
                gain += Saving(sizes[neighbor], stops: losesLastTie, starts: getsFirstTie);
            }
        }
        return gain;
    }

    /// <summary>For a vertex that may stop sending to one block, and may start sending to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Saving(long size, bool stops, bool starts) => size * (stops.ToByte() - starts.ToByte());

    public override void Move(uint vertex, RatingMap ties, uint to)
    {
        Partition.Limits.Move(vertex, Partition.Blocks[vertex], to);
        _table.Move(vertex, to, 0);
        // The next step of wishes builds the rows that it needs, and must find room for them.
        if (_table.IsHalfFull)
            _table.Clear();
    }

    private static long TableBytesFor(RunContext run, Partition partition)
    {
        long bounded = Math.Max(GainTable.MostCompactBytes, partition.Graph.SizeInBytes);
        return Math.Min(2 * GainTable.MostBytesFor(run, partition), bounded);
    }

    public void Dispose()
    {
        _table.Dispose();
        _readers.Dispose();
    }
}
