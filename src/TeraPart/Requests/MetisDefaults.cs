using TeraPart.Runs;

namespace TeraPart.Requests;

/// <summary>What the stand-ins for METIS's calls and commands assume where their caller says nothing.</summary>
internal static class MetisDefaults
{
    /// <summary>METIS's ufactor counts in thousandths.</summary>
    public const decimal UfactorScale = 1000;

    /// <summary>Lets either side of a separator hold 60% of the weight.</summary>
    public const int UfactorOfSeparators = 200;

    /// <summary>From here on the default preset would take about as long as METIS, to cut 3% less.</summary>
    private const long ElementsForFastPreset = 1_000_000;

    /// <summary>Solvers make thousands of calls on smaller graphs, which must cost no more than with METIS.</summary>
    private const long VerticesForDefaultPreset = 50_000;

    /// <summary>From here on a better order saves the solver more than it costs.</summary>
    private const long RowsForDefaultPreset = 4096;

    public static int Ufactor(bool isRecursive, int weights) => (isRecursive, weights) switch
    {
        (false, _) => 30,
        (true, 1) => 1,
        _ => 10,
    };

    public static Limits LimitsFor(int blocks, long ufactor) =>
        new(blocks) { Epsilon = ufactor / UfactorScale, MirrorsEpsilon = true };

    /// <summary>Callers count on METIS to give the same answer every time, often on every rank of a job.</summary>
    public static Method MethodFor(long? seed, long? cuts) => new()
    {
        Seed = seed ?? 0,
        Attempts = int.CreateSaturating(cuts ?? 1),
        Deterministic = true,
    };

    public static Preset PresetForGraph(long vertices) =>
        Launch.OfProcess.PresetInPlaceOfMetis ?? (vertices < VerticesForDefaultPreset ? Preset.Fast : Preset.Default);

    public static Preset PresetForMatrix(long rows) =>
        Launch.OfProcess.PresetInPlaceOfMetis ?? (rows < RowsForDefaultPreset ? Preset.Fast : Preset.Default);

    /// <summary>Its care falls with the size anyway.</summary>
    public static Preset PresetForSeparator => Launch.OfProcess.PresetInPlaceOfMetis ?? Preset.Default;

    /// <summary>Even this cuts about a tenth less than ParMETIS.</summary>
    public static Preset PresetOnRanks => Launch.OfProcess.PresetInPlaceOfMetis ?? Preset.Fast;

    public static Preset PresetForMesh(long elements) =>
        Launch.OfProcess.PresetInPlaceOfMetis ?? (elements >= ElementsForFastPreset ? Preset.Fast : Preset.Default);
}
