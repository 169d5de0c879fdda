namespace OutOfCoreMultilevel;

/// <summary>Each vertex joins the cluster that it is most strongly tied to, if that has room.</summary>
internal sealed class Clustering(Level level, int mostWeight)
{
    private const int Rounds = 3;

    private readonly int[] _clusters = new int[level.Count];
    private readonly int[] _weights = new int[level.Count];

    /// <summary>For a cluster, the one that is being filled with its leaves.</summary>
    private readonly Dictionary<int, int> _hosts = [];

    /// <summary>Returns each vertex's cluster, numbered from 0, and the weights of those.</summary>
    public (int[] Clusters, int[] Weights) Find()
    {
        for (int vertex = 0; vertex < level.Count; vertex++)
            (_clusters[vertex], _weights[vertex]) = (vertex, level.WeightOf(vertex));
        for (int round = 0; round < Rounds; round++)
            level.Sweep(_clusters, JoinStrongest);
        if (_weights.Count(weight => weight > 0) > level.Count / 2)
            level.Sweep(_clusters, JoinSiblings);

        // To spare an array, each cluster's number takes the place of its weight.
        List<int> weights = [];
        for (int name = 0; name < _weights.Length; name++)
        {
            if (_weights[name] > 0)
                weights.Add(_weights[name]);
            _weights[name] = weights.Count - 1;
        }
        for (int vertex = 0; vertex < _clusters.Length; vertex++)
            _clusters[vertex] = _weights[_clusters[vertex]];
        return (_clusters, [.. weights]);
    }

    private void JoinStrongest(uint vertex, Tally ties)
    {
        int own = _clusters[vertex];
        (int Cluster, double Strength) best = (own, 0);
        foreach (var (cluster, weight) in ties.Sums)
        {
            // Chance decides among equals.
            double strength = weight * (1 + Random.Shared.NextDouble() / 1000);
            if (strength > best.Strength && (cluster == own || Fits(vertex, (int)cluster)))
                best = ((int)cluster, strength);
        }
        Join(vertex, best.Cluster);
    }

    /// <summary>Isolated vertices, and the leaves of a full cluster, would stall the coarsening.</summary>
    private void JoinSiblings(uint vertex, Tally ties)
    {
        if (_weights[_clusters[vertex]] != level.WeightOf(vertex))
            return;
        (int Cluster, float Weight) favorite = (-1, 0);
        foreach (var (cluster, weight) in ties.Sums)
            favorite = weight > favorite.Weight ? ((int)cluster, weight) : favorite;
        lock (_hosts)
        {
            if (_hosts.TryGetValue(favorite.Cluster, out int host) && Fits(vertex, host))
                Join(vertex, host);
            else
                _hosts[favorite.Cluster] = _clusters[vertex];
        }
    }

    private bool Fits(uint vertex, int cluster) => _weights[cluster] + level.WeightOf(vertex) <= mostWeight;

    private void Join(uint vertex, int cluster)
    {
        if (cluster == _clusters[vertex])
            return;
        Interlocked.Add(ref _weights[cluster], level.WeightOf(vertex));
        Interlocked.Add(ref _weights[_clusters[vertex]], -level.WeightOf(vertex));
        _clusters[vertex] = cluster;
    }
}
