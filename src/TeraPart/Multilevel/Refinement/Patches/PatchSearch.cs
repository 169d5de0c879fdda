using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Refinement;

/// <summary>Improves a patch, by annealing and then by localized FM searches.</summary>
internal sealed class PatchSearch
{
    /// <summary>So many chances are drawn beforehand. A sweep reads them from random places.</summary>
    private const int Chances = 1024;

    private const int Buckets = 64, MostMoves = 1024, MostEntries = 1 << 12;

    // Temperatures and losses count in what chance alone would do to the ties of an average vertex.

    /// <summary>A slow cooling can win back what a greater heat loses.</summary>
    private const double QuickHeat = 0.25, SlowHeat = 0.5, EndHeat = 0.12;
    private const int QuickSweeps = 10, SlowSweeps = 50;

    private readonly Patch _patch;
    private readonly PatchScope _scope;
    private readonly Buffer<float> _chances;

    /// <summary>The queue: a stack for each gain. An entry that is out of date is dropped when it comes up.</summary>
    private readonly Buffer<int> _tops;
    private readonly Buffer<(int Vertex, int Below)> _entries;
    private readonly Buffer<(int Vertex, int From)> _moves;

    /// <summary>Whether a vertex is worth a search: nothing has been tried there since the last gain nearby.</summary>
    private readonly Buffer<bool> _isDue;
    private readonly int _bucketShift;
    private readonly float _unit;
    private ulong _filled;
    private int _entryCount;
    private ushort _search;

    /// <param name="unit">What chance alone would do to the ties of an average vertex.</param>
    public PatchSearch(ScratchStack scratch, Patch patch, PatchScope scope, double unit, ulong seed)
    {
        (_patch, _scope, _unit) = (patch, scope, (float)unit);
        _bucketShift = BitOperations.Log2((uint)Math.Max(1, _unit / 4));
        _tops = scratch.Take<int>(Buckets);
        _entries = scratch.Take<(int, int)>(MostEntries);
        _moves = scratch.Take<(int, int)>(MostMoves);
        _isDue = scratch.Take<bool>(patch.Vertices.Length);
        _chances = scratch.Take<float>(Chances + Vector256<float>.Count);
        var rng = new Rng(seed);
        foreach (ref float chance in _chances.Span)
            chance = MathF.Log(1 - 0.999f * (float)rng.Unit());
    }

    /// <summary>Returns the gain, which annealing can make negative.</summary>
    public long Improve(int size, int hotSweeps, ref Rng rng)
    {
        _patch.Pulls.Slice(size, Vector256<int>.Count).Fill(Patch.Frozen);
        long gain = 0;
        double slowness = Math.Clamp((double)(hotSweeps - QuickSweeps) / (SlowSweeps - QuickSweeps), 0, 1);
        double heat = double.Lerp(QuickHeat, SlowHeat, slowness);
        for (int sweep = 0; sweep < hotSweeps; sweep++)
        {
            double temperature = double.Lerp(heat, EndHeat, (double)sweep / hotSweeps);
            gain += Sweep(size, (float)temperature * _unit, ref rng);
        }
        gain += Sweep(size, temperature: 0, ref rng);
        _isDue.Slice(0, size).Fill(true);
        return gain + Pass(size, ref rng) + Pass(size, ref rng);
    }

    /// <summary>Eight vertices at a time are held against their chances, so those that stay cost little.</summary>
    private long Sweep(int size, float temperature, ref Rng rng)
    {
        var patch = _patch;
        var chances = _chances;
        long gained = 0;
        float temperatureOfGains = temperature * (1 << patch.GainShift);
        uint draw = (uint)rng.Next();
        for (int first = 0; first < size; first += Vector256<int>.Count)
        {
            draw = draw * 1664525 + 1013904223;
            long drawn = draw / (uint.MaxValue / Chances + 1);
            var leastGains = Vector256.LoadUnsafe(ref chances[drawn]) * temperature;
            var pulls = Vector256.ConvertToSingle(Vector256.LoadUnsafe(ref patch.Pulls[first]));
            uint wants = Vector256.GreaterThanOrEqual(pulls, leastGains).ExtractMostSignificantBits();
            for (; wants != 0; wants &= wants - 1)
            {
                int lane = BitOperations.TrailingZeroCount(wants);
                int vertex = first + lane;
                int target = patch.BestMove(vertex, patch.Vertices[vertex].Weight, out long gain);
                if (target < 0 || gain < chances[drawn + lane] * temperatureOfGains || !patch.CanSpare(vertex))
                    continue;
                patch.Move(vertex, target);
                gained += gain;
            }
        }
        return gained;
    }

    private long Pass(int size, ref Rng rng)
    {
        int leastPull = -(int)(_scope.SeedLoss * _unit);
        long gain = 0;
        int vertex = rng.Below(size);
        for (int visited = 0; visited < size; visited++)
        {
            vertex = vertex + 1 == size ? 0 : vertex + 1;
            if (_patch.Pulls[vertex] >= leastPull && _isDue[vertex])
                gain += SearchFrom(vertex);
        }
        return gain;
    }

    /// <summary>
    /// Moves the best vertex next to those that have moved, even at a loss, and in the end returns to the best state.
    /// One block may be too full in between, so that vertices can trade places.
    /// </summary>
    private long SearchFrom(int seed)
    {
        var patch = _patch;
        var moves = _moves;
        ushort search = _search = (ushort)(_search % ushort.MaxValue + 1);
        var (patience, mostLoss) = (_scope.Patience, (int)(_scope.MostLoss * _unit));
        (_filled, _entryCount) = (0, 0);
        Push(seed, patch.Pulls[seed]);
        long total = 0, best = 0;
        int count = 0, kept = 0, improved = 0;
        int tooFull = -1;
        while (_filled != 0 && count - improved < patience && count < MostMoves)
        {
            int vertex = Pop(out int bucket);
            ref var own = ref patch.Vertices[vertex];
            if (own.MovedBy == search || BucketOf(patch.Pulls[vertex]) < bucket)
                continue;
            int target = patch.BestMove(vertex, tooFull < 0 ? 0 : own.Weight, out long gain);
            if (target < 0 || !patch.CanSpare(vertex))
                continue;
            if (BucketOf(gain >> patch.GainShift) < bucket)
            {
                Push(vertex, gain >> patch.GainShift);
                continue;
            }
            if (total + gain < best - ((long)mostLoss << patch.GainShift))
                break;

            own.MovedBy = search;
            int from = patch.Sides[vertex];
            moves[count++] = (vertex, from);
            patch.Move(vertex, target);
            total += gain;
            if (patch.Blocks[target].Room < 0)
                tooFull = target;
            else if (from == tooFull && patch.Blocks[from].Room >= 0)
                tooFull = -1;
            if (total >= best && tooFull < 0)
            {
                improved = total > best ? count : improved;
                (best, kept) = (total, count);
            }
            if (_entryCount + own.Degree >= MostEntries)
                break;
            var arcs = patch.ArcsOf(vertex);
            for (int arc = 0; arc < arcs.Length; arc++)
            {
                int next = arcs[arc].Target;
                int pull = patch.Pulls[next];
                if (patch.Sides[next] != target && pull >= -mostLoss)
                    Push(next, pull);
            }
        }

        for (int move = count - 1; move >= kept; move--)
            patch.Move(moves[move].Vertex, moves[move].From);
        for (int move = improved; move < count; move++)
            _isDue[moves[move].Vertex] = false;
        _isDue[seed] = false;
        for (int move = 0; move < improved; move++)
        {
            foreach (var arc in patch.ArcsOf(moves[move].Vertex).Span)
                _isDue[arc.Target] = true;
        }
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BucketOf(long gain) => (int)Math.Min(Math.Max((gain >> _bucketShift) + Buckets / 2, 0), Buckets - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int vertex, long gain)
    {
        int bucket = BucketOf(gain);
        int isEmpty = (int)(_filled >> bucket & 1) - 1;
        _entries[_entryCount] = (vertex, _tops[bucket] | isEmpty);
        _tops[bucket] = _entryCount++;
        _filled |= 1UL << bucket;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Pop(out int bucket)
    {
        bucket = BitOperations.Log2(_filled);
        var (vertex, below) = _entries[_tops[bucket]];
        _tops[bucket] = below;
        _filled ^= (ulong)((uint)below >> 31) << bucket;
        return vertex;
    }
}
