namespace TeraPart.Tests.Library;

/// <summary>What the C library leaves alone in the process that loads it.</summary>
public sealed class HostProcessTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [WithToolsFact("gcc")]
    public void AChildMayCallAgainRightAfterAFork() => Host("TERAPART_THREADS=16", "fork");

    [WithToolsFact("gcc")]
    public void NoWorkerOutlivesACall() => Host("TERAPART_THREADS=16", "join");

    [WithToolsFact("gcc")]
    public void TheLibraryMayBeClosed() => Host("", "close");

    [WithToolsFact("gcc")]
    public void OnlyTheDocumentedSignalsGetOtherHandlers() => Host("", "signals");

    [WithToolsFact("gcc")]
    public void MetisCallsHonourTheVariablesForThreads()
    {
        Assert.Equal("1", Host("OMP_NUM_THREADS=1", "threads"));
        Assert.Equal("2", Host("OMP_NUM_THREADS=1 TERAPART_THREADS=2", "threads"));
        Assert.Equal("1", Host("OMPI_COMM_WORLD_LOCAL_SIZE=9999", "threads"));
    }

    [WithToolsFact("gcc")]
    public void WorkersUseAllPlacesOfAHostThatBindsItsThreads()
    {
        string link = $"'{NativeBinary.Library}' -Wl,-rpath,'{NativeBinary.Artifacts}'";
        _folder.Run($"gcc -std=gnu17 -D_GNU_SOURCE -fopenmp -rdynamic '{NativeBinary.Clients}/bound_host.c' {link} -ldl").Succeeded();
        string cores = _folder.Run("nproc").Output.Trim();
        Assert.Equal($"1 {cores}", _folder.Run("OMP_PLACES=threads TERAPART_THREADS=2 ./a.out").Succeeded().Output);
    }

    public void Dispose() => _folder.Dispose();

    private string Host(string variables, string check)
    {
        _folder.Run($"gcc -Wall -Werror -D_GNU_SOURCE -rdynamic '{NativeBinary.Clients}/host.c' -ldl").Succeeded();
        return _folder.Run($"{variables} ./a.out '{NativeBinary.Library}' {check}").Succeeded().Output;
    }
}
