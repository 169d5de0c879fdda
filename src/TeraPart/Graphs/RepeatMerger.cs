using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>What becomes of the self loops and repeats in a vertex's list. All but the first drop the loops.</summary>
internal enum RepeatRule
{
    RefuseBoth,
    RefuseRepeats,

    /// <summary>As METIS counts them. A graph without weights gets some.</summary>
    SumRepeats,

    /// <summary>For an edge that is repeated more often at one end than at the other.</summary>
    KeepHeaviest,
}

/// <summary>One worker's way to apply a <see cref="RepeatRule"/>.</summary>
internal sealed class RepeatMerger(MemoryLedger memory, RepeatRule rule) : IDisposable
{
    private readonly ArcList _kept = new(memory);

    /// <summary>How many arcs it was given.</summary>
    public long ListedArcs { get; private set; }

    /// <summary>Loads by the strictest rule that will do, since METIS takes them all.</summary>
    public static T LoadLeniently<T>(Func<RepeatRule, T> load)
    {
        for (var rule = RepeatRule.RefuseBoth; ; rule++)
        {
            try
            {
                return load(rule);
            }
            catch (InvalidInputException) when (rule < RepeatRule.KeepHeaviest)
            {
                // Any other fault comes up again under the last rule.
            }
        }
    }

    /// <summary>Sorts the given arcs. The result is valid until the next call.</summary>
    public Arcs Merge(uint vertex, Arcs arcs)
    {
        ListedArcs += arcs.Count;
        _kept.Clear();
        _kept.Sorter.Sort(arcs);
        for (long i = 0; i < arcs.Count; i++)
        {
            uint target = arcs.Targets[i];
            if (target == vertex)
                continue;
            if (rule == RepeatRule.RefuseRepeats || i == 0 || target != arcs.Targets[i - 1])
            {
                _kept.Add(target, arcs.WeightAt(i));
                continue;
            }
            ref long weight = ref _kept.Weights[_kept.Count - 1];
            weight = rule == RepeatRule.SumRepeats
                ? GraphTotals.AddWeights(weight, arcs.WeightAt(i))
                : Math.Max(weight, arcs.WeightAt(i));
        }
        bool hasWeights = arcs.HasWeights || rule == RepeatRule.SumRepeats;
        return new Arcs(_kept.Targets.All, hasWeights ? _kept.Weights.All : default);
    }

    public void Dispose() => _kept.Dispose();
}
