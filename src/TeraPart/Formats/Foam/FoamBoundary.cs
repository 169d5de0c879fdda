using System.Globalization;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A stretch of a mesh's faces that have a cell on only one side.</summary>
internal sealed record FoamPatch(string Name, string Type, long Start, long Count)
{
    /// <summary>Its i-th face is the i-th of its partner.</summary>
    public bool IsCyclic => Type is "cyclic" or "cyclicSlip" or "nonuniformTransformCyclic";

    /// <summary>Its faces meet other cells too, but only the geometry tells which.</summary>
    public bool IsInterpolated => !IsCyclic && Type.Contains("cyclic", StringComparison.OrdinalIgnoreCase)
        && !Type.StartsWith("processor", StringComparison.Ordinal);

    /// <summary>The place of the other half of a cyclic pair.</summary>
    public int Partner { get; init; }
}

/// <summary>Reads the file boundary, whose patches follow each other after the inner faces.</summary>
internal static class FoamBoundary
{
    private const int BytesPerPatch = 2048;

    public static FoamPatch[] Read(RunContext run, InputFile file)
    {
        using var foam = new FoamFile(run, file);
        long declared = foam.NextWhole();
        foam.Pass('(', "starts the list of patches");
        List<FoamPatch> patches = [];
        List<Dictionary<string, List<string>>> entries = [];
        while (!foam.TryPass(')'))
        {
            run.Memory.ChargeManaged(BytesPerPatch);
            string name = foam.NextWord()?.TrimStart('"') ?? "";
            var entry = foam.ReadDictionary();
            long Number(string key) => long.TryParse(WordOf(entry, key), NumberStyles.None, null, out long number)
                ? number
                : throw foam.Error($"the patch '{Field.Show(name)}' has no whole number as {key}");
            var patch = new FoamPatch(name, WordOf(entry, "type") ?? "", Number("startFace"), Number("nFaces"));
            if (patches is [.., var last] && patch.Start != last.Start + last.Count)
                throw foam.Error($"the patch '{Field.Show(name)}' does not start where the one before it ends");
            patches.Add(patch);
            entries.Add(entry);
        }
        foam.RequireEnd();
        if (patches.Count != declared)
            throw file.Error($"it declares {declared} patches, but has {patches.Count}");

        FoamPatch[] paired = [.. patches.Select((patch, place) =>
            patch.IsCyclic ? patch with { Partner = PartnerOf(place, patches, entries) } : patch)];
        bool IsPaired(FoamPatch patch, int place) => patch.Partner >= 0 && paired[patch.Partner] is var partner
            && partner.IsCyclic && partner.Partner == place && partner.Count == patch.Count;
        foreach (var patch in paired.Where((patch, place) => patch.IsCyclic && !IsPaired(patch, place)))
        {
            throw file.Error($"the cyclic patch '{Field.Show(patch.Name)}' has no neighbourPatch with as many faces "
                + "that names it in turn; foamUpgradeCyclics splits one that holds both halves");
        }
        return paired;
    }

    private static string? WordOf(Dictionary<string, List<string>> entry, string key) =>
        entry.GetValueOrDefault(key) is [var word] ? word : null;

    /// <summary>A patch names its partner, or a group that holds just the two. Negative if there is none.</summary>
    private static int PartnerOf(int place, List<FoamPatch> patches, List<Dictionary<string, List<string>>> entries)
    {
        var (name, group) = (WordOf(entries[place], "neighbourPatch"), WordOf(entries[place], "coupleGroup"));
        bool IsPartner(int other) => name != null
            ? patches[other].Name == name
            : group != null && entries[other].GetValueOrDefault("inGroups", []).Contains(group);
        int[] found = [.. Enumerable.Range(0, patches.Count).Where(other => other != place && IsPartner(other))];
        return found is [var only] ? only : -1;
    }
}
