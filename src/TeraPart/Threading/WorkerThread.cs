namespace TeraPart.Threading;

/// <summary>A thread whose end can be awaited in full, so that a host may fork right after a call.</summary>
internal sealed class WorkerThread
{
    private readonly Thread _thread;

    /// <summary>Exists for as long as the kernel knows the thread. Null on a system without /proc.</summary>
    private string? _kernelFolder;

    private WorkerThread(Action work, int stackBytes)
    {
        _thread = new Thread(Run, stackBytes) { IsBackground = true };

        void Run()
        {
            work();
            _kernelFolder = FindKernelFolder();
        }
    }

    /// <summary>Null if the system has no more threads to give.</summary>
    public static WorkerThread? TryStart(Action work, int stackBytes)
    {
        try
        {
            var started = new WorkerThread(work, stackBytes);
            started._thread.Start();
            return started;
        }
        catch (OutOfMemoryException)
        {
            return null;
        }
    }

    /// <summary>After Join a thread still takes locks of the runtime, which a fork would copy as held.</summary>
    public void AwaitEnd()
    {
        _thread.Join();
        while (Directory.Exists(_kernelFolder))
            Thread.Yield();
    }

    private static string? FindKernelFolder()
    {
        try
        {
            return new DirectoryInfo("/proc/thread-self").LinkTarget is { } task ? $"/proc/{task}" : null;
        }
        catch (Exception error) when (error is OutOfMemoryException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
