using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Streaming;

/// <summary>
/// A batch as a graph for the multilevel engine. After its vertices come the anchors, and then a stand-in for each
/// later vertex that is next to several of them. A stand-in weighs nothing and may go anywhere, so all that it does is
/// to draw its neighbours into one block.
/// </summary>
internal sealed class BatchModel : IDisposable
{
    private readonly RunContext _run;
    private readonly OnlineBatch _batch;

    /// <summary>For each arc ahead, the stand-in that it leads to, or None.</summary>
    private readonly NativeArray<uint> _standIns;

    /// <summary>The arcs of the anchors and the stand-ins, and where those of each end.</summary>
    private readonly ArcList _outerArcs;
    private readonly NativeList<long> _outerEnds;
    private long _innerArcs;

    public BatchModel(RunContext run, OnlineBatch batch)
    {
        (_run, _batch) = (run, batch);
        _standIns = run.Memory.Allocate<uint>(batch.ArcsAhead.Count);
        _outerArcs = new ArcList(run.Memory);
        _outerEnds = new NativeList<long>(run.Memory);
        AddAnchors();
        HasAnchorArcs = _outerArcs.Count > 0;
        AddStandIns();
    }

    /// <summary>Whether any edge leads to an earlier batch.</summary>
    public bool HasAnchorArcs { get; }

    /// <summary>No vertex may weigh more than <paramref name="heaviest"/>.</summary>
    public Graph Build(long heaviest)
    {
        uint count = _batch.Count + (uint)_outerEnds.Count;
        long arcs = _innerArcs + 2 * _outerArcs.Count;
        var weights = new VertexWeights(_run.Memory, count, heaviest);
        using var builder = new GraphBuilder(_run, count, arcs, hasEdgeWeights: true, weights);
        using var lists = _run.PerWorker(() => new ArcList(_run.Memory));
        _run.Team.For(count, Graph.GrainFor(count, arcs, _run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var writer = builder.Writer(worker);
            var ahead = _batch.ArcsAhead;
            long nextAhead = Ascending.FirstIndex(ahead.Count, arc => ahead[arc].Source >= begin);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (vertex < _batch.Count)
                    writer.Add(vertex, _batch.WeightOf(vertex), ArcsOf(vertex, lists[worker], ref nextAhead));
                else
                    writer.Add(vertex, weight: 0, OuterArcsOf(vertex - _batch.Count));
            }
            writer.Flush();
        });
        return builder.Finish();
    }

    private void AddAnchors()
    {
        using var ties = new NativeList<(uint Source, long Weight)>(_run.Memory);
        using var byAnchor = new ArcList(_run.Memory);
        for (uint vertex = 0; vertex < _batch.Count; vertex++)
        {
            var arcs = _batch.ArcsOf(vertex);
            long inner = arcs.Count;
            for (; inner > 0 && arcs.Targets[inner - 1] >= _batch.Count; inner--)
            {
                byAnchor.Add(arcs.Targets[inner - 1] - _batch.Count, ties.Count);
                ties.Add((vertex, arcs.Weights[inner - 1]));
            }
            _innerArcs += inner;
        }
        byAnchor.Sort();
        for (uint anchor = 0; anchor < _batch.BlockCount; anchor++)
        {
            for (long next = _outerArcs.Count; next < ties.Count && byAnchor.Targets[next] == anchor; next++)
                _outerArcs.Add(ties[byAnchor.Weights[next]].Source, ties[byAnchor.Weights[next]].Weight);
            _outerEnds.Add(_outerArcs.Count);
        }
    }

    private void AddStandIns()
    {
        var ahead = _batch.ArcsAhead;
        using var byTarget = new ArcList(_run.Memory, ahead.Count + 1);
        for (long arc = 0; arc < ahead.Count; arc++)
            byTarget.Add(ahead[arc].Target, arc);
        byTarget.Sort();
        for (long first = 0, end = 0; first < ahead.Count; first = end)
        {
            while (end < ahead.Count && byTarget.Targets[end] == byTarget.Targets[first])
                end++;
            bool isShared = end - first > 1;
            foreach (long arc in byTarget.Weights.All.Slice(first, end - first))
            {
                _standIns[arc] = isShared ? _batch.Count + (uint)_outerEnds.Count : Graph.None;
                if (isShared)
                    _outerArcs.Add(ahead[arc].Source, ahead[arc].Weight);
            }
            if (isShared)
                _outerEnds.Add(_outerArcs.Count);
        }
    }

    private Arcs ArcsOf(uint vertex, ArcList list, ref long nextAhead)
    {
        list.Clear();
        var real = _batch.ArcsOf(vertex);
        for (long arc = 0; arc < real.Count; arc++)
            list.Add(real.Targets[arc], real.Weights[arc]);
        var ahead = _batch.ArcsAhead;
        for (; nextAhead < ahead.Count && ahead[nextAhead].Source == vertex; nextAhead++)
        {
            if (_standIns[nextAhead] != Graph.None)
                list.Add(_standIns[nextAhead], ahead[nextAhead].Weight);
        }
        return new Arcs(list.Targets.All, list.Weights.All);
    }

    private Arcs OuterArcsOf(uint index)
    {
        long start = index == 0 ? 0 : _outerEnds[index - 1];
        return new Arcs(_outerArcs.Targets.All, _outerArcs.Weights.All).Part(start, _outerEnds[index] - start);
    }

    public void Dispose()
    {
        _standIns.Dispose();
        _outerArcs.Dispose();
        _outerEnds.Dispose();
    }
}
