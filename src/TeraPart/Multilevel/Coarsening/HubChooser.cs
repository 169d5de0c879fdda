using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// The second phase of clustering. All hubs choose from a clustering that stands still, and then move in order.
/// A tie goes to the hub's own cluster, and then to the lower label.
/// </summary>
internal sealed class HubChooser : IHubConsumer, IDisposable
{
    private readonly Clustering _clustering;
    private readonly Buffer<uint> _hubs;
    private readonly NativeArray<Choice> _choices;
    private readonly Gate _gate = new();

    private HubChooser(Clustering clustering, Buffer<uint> hubs)
    {
        (_clustering, _hubs) = (clustering, hubs);
        _choices = clustering.Run.Memory.Allocate<Choice>(hubs.Length);
    }

    public static void MoveHubs(Clustering clustering, Buffer<uint> hubs)
    {
        hubs.Span.Sort();
        using var chooser = new HubChooser(clustering, hubs);
        var graph = clustering.Graph;
        new HubRater(clustering.Run, graph, clustering.Labels, graph.VertexCount, clustering.Raters)
            .Rate(hubs.Length, chooser);
        for (long index = 0; index < hubs.Length; index++)
        {
            var choice = chooser._choices[index];
            if (choice.Rating > 0 && !choice.IsOwn)
                clustering.TryMove(hubs[index], choice.Label, clustering.Limit);
        }
    }

    public Buffer<uint> MembersOf(long hub) => _hubs.Part(hub, 1);

    public void Take(int worker, RatingMap ratings, long hub)
    {
        uint own = _clustering.Labels[_hubs[hub]];
        int mostWeight = _clustering.Limit - _clustering.WeightOf(_hubs[hub]);
        var best = default(Choice);
        for (int position = 0; position < ratings.Count; position++)
        {
            uint label = ratings.LabelAt(position);
            var choice = new Choice(ratings.RatingAt(position), label == own, label);
            if (choice.Beats(best) && (choice.IsOwn || _clustering.Weights[label] <= mostWeight))
                best = choice;
        }
        using (_gate.Enter())
        {
            if (best.Beats(_choices[hub]))
                _choices[hub] = best;
        }
    }

    public void EndAlone(int worker, long hub)
    {
    }

    public void EndTogether(long hub)
    {
    }

    public void Dispose() => _choices.Dispose();

    private readonly record struct Choice(long Rating, bool IsOwn, uint Label)
    {
        public bool Beats(Choice other)
        {
            if (Rating != other.Rating)
                return Rating > other.Rating;
            return IsOwn != other.IsOwn ? IsOwn : Label < other.Label;
        }
    }
}
