using TeraPart.Graphs;

namespace TeraPart.Partitions;

/// <summary>What single moves gain for a <see cref="Goal"/>. As it stands, that is the cut.</summary>
internal class MoveObjective(Partition partition)
{
    protected Partition Partition { get; } = partition;

    /// <summary>How many of a vertex's most strongly tied blocks are worth judging.</summary>
    public virtual int Candidates => 1;

    /// <summary>The size of a loss that is small for this vertex.</summary>
    /// <param name="ties">The vertex's edge weight by block.</param>
    public virtual double LossScale(uint vertex, RatingMap ties)
    {
        var graph = Partition.Graph;
        double degree = graph.Degree(vertex);

        // Under a tariff the ratings hold what far edges and homes save, and such a scale would melt the near borders.
        double weight = Partition.Tariff is { } tariff
            ? degree * tariff.Nearest * graph.Totals.ArcWeight / graph.Totals.Arcs
            : Communication.TotalOf(ties);
        return weight / Math.Sqrt(degree);
    }

    /// <summary>May run on many workers at once, but never during a move.</summary>
    public virtual double Gain(int worker, uint vertex, RatingMap ties, uint from, uint to) =>
        ties.RatingOf(to) - ties.RatingOf(from);

    /// <summary>Runs on worker 0.</summary>
    public virtual void Move(uint vertex, RatingMap ties, uint to) => Partition.Move(vertex, to);

    public virtual void BeginRound()
    {
    }
}
