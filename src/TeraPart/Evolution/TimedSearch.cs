using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Evolution;

/// <summary>
/// Improves a population of partitions until the deadline. The workers form crews, each of which breeds on its own: one
/// for each worker on a small graph, and a single one on a large graph.
/// </summary>
internal sealed class TimedSearch(
    RunContext run, Problem problem, SearchStatus status, Method method, FreshSolver solveAfresh)
{
    /// <summary>Founders are made for this share of the time, so their number suits what a step costs.</summary>
    private const double Founding = 0.15;

    private const int FewestMembers = 3, MostMembers = 64;

    /// <summary>Towards the end a parent is the best of so many, since only the very best will be kept.</summary>
    private const int MostContestants = 8;

    /// <summary>A crew is only so small that it can still make about this many partitions.</summary>
    private const double FewestStepsOfACrew = 60;

    /// <summary>What all further crews together may take for each thread, and the population in all.</summary>
    private const long SpareBytes = 128 << 20;

    private volatile bool _ranOutOfMemory;

    /// <summary>Every result is to descend from the first.</summary>
    public bool KeepsLineage { get; init; }

    private Deadline Deadline => status.Deadline;

    /// <summary>Overwrites the blocks with the best that it finds, which are never worse.</summary>
    /// <param name="cost">How long they took to make.</param>
    public void Improve(NativeArray<uint> blocks, TimeSpan cost)
    {
        if (problem.Blocks == 1 || Deadline.HasPassed)
            return;
        run.Clock.Enter(Phase.Refinement);
        var first = new Individual(run, run.Memory, problem, blocks);
        using var population = new Population(first);
        Announce(first);

        int crews = CrewCount(cost);
        var start = Deadline.Elapsed;
        run.Team.For(crews, 1, crews, (worker, crew, _) => Work(population, worker, (int)crew, crews, start));
        run.LogStep(() => $"{Words.Count(crews, "crew")} bred from {Words.Count(population.Count, "partition")}");
        if (_ranOutOfMemory)
            run.Note("the search has ended before its time limit, since a further partition does not fit in memory");

        using var best = population.Best();
        best.UnpackInto(run, blocks);
    }

    private int CrewCount(TimeSpan cost)
    {
        // A crew's share of the threads makes each of its steps longer, in proportion.
        double byTime = (Deadline.Limit - Deadline.Elapsed) / (FewestStepsOfACrew * cost);
        var graph = problem.Graph;
        long bytesOfCrew = MemoryBudget.OfResidentRun(graph.VertexCount, graph.SizeInBytes)
            + run.Budget.FurtherBytesPerVertex * (long)graph.VertexCount;
        long byMemory = Math.Min(run.Budget.AffordableCount(bytesOfCrew), SpareBytes * run.Team.Size / bytesOfCrew);
        return graph.Pages != null ? 1 : (int)Math.Clamp(Math.Min(byTime, byMemory), 1, run.Team.Size);
    }

    /// <summary>A member takes at most four bytes for a vertex.</summary>
    private int AffordableMembers()
    {
        long bytes = Math.Min(SpareBytes, run.Memory.Limit / 8);
        return (int)Math.Clamp(bytes / (sizeof(uint) * (long)problem.Graph.VertexCount), FewestMembers, MostMembers);
    }

    private void Work(Population population, int worker, int crew, int crews, TimeSpan start)
    {
        int threads = (run.Team.Size + crew) / crews;
        using var own = run.Trial(threads, Deadline);
        var rng = new Rng((ulong)method.Seed, crew);
        var variation = new Variation(own, problem, method.Preset, solveAfresh, rng.Next());
        var breeder = new Breeder(own, population, variation, KeepsLineage, rng.Next());
        try
        {
            while (!Deadline.HasPassed)
            {
                Step(own, breeder, population, progress: (Deadline.Elapsed - start) / (Deadline.Limit - start));
                // A caller's progress is reported on its own thread.
                if (worker == 0)
                    run.Clock.Enter(Phase.Refinement);
            }
        }
        catch (OperationCanceledException) when (Deadline.HasPassed)
        {
            // The step that the deadline cut short goes with the crew's memory.
        }
        catch (InsufficientMemoryException)
        {
            _ranOutOfMemory = true;
            Deadline.BringForward();
        }
        catch
        {
            Deadline.BringForward();
            throw;
        }
    }

    private void Step(RunContext own, Breeder breeder, Population population, double progress)
    {
        bool isFounding = progress < Founding && population.Count < AffordableMembers();
        int contestants = (int)double.Lerp(2, MostContestants + 1, progress * progress);
        using var blocks = isFounding ? breeder.Founder() : breeder.Child(contestants);
        var child = new Individual(own, run.Memory, problem, blocks);
        population.Offer(child, isFounding ? AffordableMembers() : FewestMembers, Announce);
    }

    private void Announce(Individual best) => status.BestCut = best.Quality.Cut;
}
