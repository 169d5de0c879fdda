using TeraPart.Distributed;
using TeraPart.Runs;

namespace TeraPart.Native;

/// <summary>What surrounds a call that all ranks of a host's communicator make together.</summary>
internal static unsafe class HostsRanks
{
    /// <summary>
    /// Returns a <see cref="Status"/>. After a failure all have the same, and one rank reports the cause.
    /// </summary>
    /// <param name="conclude">Runs last on all ranks, with that status.</param>
    public static int Serve(
        void* comm,
        bool isFortran,
        Func<Communicator, int> work,
        Action<Exception> report,
        Action<Communicator, int>? conclude = null)
    {
        try
        {
            var mpi = MpiLibrary.Join(comm, isFortran);
            var ranks = new Communicator(mpi, new Thresholds().ExchangeBytes);
            int status = ranks.RunTogether(() => work(ranks), Status.Of, report);
            conclude?.Invoke(ranks, status);
            mpi.Leave();
            return status;
        }
        catch (Exception error)
        {
            // Without a communicator that works, each rank is on its own.
            report(error);
            return Status.Of(error);
        }
    }
}
