using TeraPart.Memory;

namespace TeraPart.Threading;

internal static class ParallelArrays
{
    /// <summary>The grain of a loop that does a few instructions per element.</summary>
    public const int LightGrain = 1 << 14;

    /// <summary>
    /// Brings in each huge page of a new array by one worker. In a loop of small pieces, many would fault on the same
    /// page at once, and each would clear one.
    /// </summary>
    public static NativeArray<T> Prefault<T>(this WorkerTeam team, NativeArray<T> array) where T : unmanaged
    {
        if (team.IsLarge && array.UsedBytes > 2 * VirtualMemory.HugePage)
            team.For(array.UsedBytes, VirtualMemory.HugePage, (_, begin, _) => array.Touch(begin));
        return array;
    }

    public static void Fill<T>(this WorkerTeam team, NativeArray<T> array, T value) where T : unmanaged =>
        team.For(array.Length, LightGrain * 4, (_, begin, end) => array.Slice(begin, end - begin).Fill(value));

    public static void Copy<T>(this WorkerTeam team, NativeArray<T> from, NativeArray<T> to) where T : unmanaged =>
        team.For(from.Length, LightGrain * 4, (_, begin, end) =>
            from.All.Part(begin, end - begin).CopyTo(to.All.From(begin)));

    public static long Count(this WorkerTeam team, NativeArray<uint> array, uint value) =>
        team.Sum(array.Length, LightGrain, (_, begin, end) => array.Slice(begin, end - begin).Count(value));

    /// <summary>For light work off the hot paths, where a call for each element does not matter.</summary>
    public static void ForEach(this WorkerTeam team, long count, Action<uint> visit) =>
        team.For(count, LightGrain, (_, begin, end) =>
        {
            for (long index = begin; index < end; index++)
                visit((uint)index);
        });

    /// <summary>Replaces each element by the sum of those before it, and returns the total.</summary>
    public static uint ExclusivePrefixSum(this WorkerTeam team, NativeArray<uint> values)
    {
        var pieceStart = new uint[values.Length / LightGrain + 2];
        team.For(values.Length, LightGrain, (_, begin, end) =>
        {
            uint sum = 0;
            foreach (uint value in values.Slice(begin, end - begin))
                sum += value;
            pieceStart[begin / LightGrain + 1] = sum;
        });
        for (int piece = 1; piece < pieceStart.Length; piece++)
            pieceStart[piece] += pieceStart[piece - 1];
        team.For(values.Length, LightGrain, (_, begin, end) =>
        {
            uint sum = pieceStart[begin / LightGrain];
            foreach (ref uint value in values.Slice(begin, end - begin))
                (value, sum) = (sum, sum + value);
        });
        return pieceStart[^1];
    }
}
