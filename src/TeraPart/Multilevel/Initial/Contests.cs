using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>For each block, the best of the bisections that so many rivals make of it.</summary>
internal sealed class Contests(MemoryLedger memory, BlockMembers members, int blockCount, int rivals) : IDisposable
{
    private readonly Contest[] _contests = [.. Enumerable.Range(0, blockCount).Select(_ => new Contest())];

    /// <summary>By the position among the members.</summary>
    private readonly NativeArray<byte> _sides = memory.Allocate<byte>(members.StartOf(blockCount));

    /// <summary>A tie goes to the earlier job, so that it does not matter which one ends first.</summary>
    public bool IsLastToEnter(int block, long job, BisectionScore score, Buffer<byte> sides)
    {
        var contest = _contests[block];
        using (contest.Gate.Enter())
        {
            if (score.Beats(contest.Best) || (score == contest.Best && job < contest.BestJob))
            {
                (contest.Best, contest.BestJob) = (score, job);
                sides.CopyTo(WinnerOf(block));
            }
            contest.Entries++;
            return contest.Entries == rivals;
        }
    }

    public Buffer<byte> WinnerOf(int block) => _sides.All.Part(members.StartOf(block), members.SizeOf(block));

    public void Dispose() => _sides.Dispose();

    private sealed class Contest
    {
        public Gate Gate { get; } = new();

        public BisectionScore Best { get; set; } = BisectionScore.Worst;

        public long BestJob { get; set; }

        public int Entries { get; set; }
    }
}
