using System.Runtime.InteropServices;

namespace TeraPart.Distributed;

/// <summary>
/// Finds the MPI that the program around us has loaded and started. It never loads, starts or ends one.
/// </summary>
internal static unsafe class HostsMpi
{
    private static (nint Library, MpiHandles Handles)? s_found;

    public static (nint Library, MpiHandles Handles) Find()
    {
        var found = s_found ??= Search();
        return Asks(found.Library, "MPI_Finalized") ? throw NotRunning() : found;
    }

    private static InvalidInputException NotRunning() => new(
        "this call needs a running MPI: make it between MPI_Init and MPI_Finalize, and link MPI as a shared library");

    private static (nint, MpiHandles) Search()
    {
        nint library = Candidates().FirstOrDefault(each => Asks(each, "MPI_Initialized"));
        if (library == 0)
            throw NotRunning();
        return (library, MpiLoader.HandlesOf(library) ?? throw new IOException(
            "the program's MPI must have the binary interface of Open MPI or of MPICH, and it has neither"));
    }

    /// <summary>
    /// The program's own symbols come first, since it may hold copies of Open MPI's objects, and profilers wrap the
    /// calls there. Python loads its modules privately, so then the loaded files are searched.
    /// </summary>
    private static IEnumerable<nint> Candidates()
    {
        yield return NativeLibrary.GetMainProgramHandle();
        var paths = File.ReadLines("/proc/self/maps")
            .Where(line => line.Contains("/libmpi", StringComparison.Ordinal))
            .Select(line => line[line.IndexOf('/', StringComparison.Ordinal)..])
            .Distinct()
            .ToList();
        foreach (string path in paths)
        {
            if (NativeLibrary.TryLoad(path, out nint library))
                yield return library;
        }
    }

    private static bool Asks(nint library, string question)
    {
        int answer = 0;
        if (NativeLibrary.TryGetExport(library, question, out nint ask))
            ((delegate* unmanaged<int*, int>)ask)(&answer);
        return answer != 0;
    }
}
