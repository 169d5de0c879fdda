namespace TeraPart.Native;

/// <summary>
/// How a caller's metis.h was configured. Null stands for what the caller has not declared, which the arguments may
/// still show.
/// </summary>
internal sealed record MetisAbi(bool? HasWideIndices, bool? HasWideReals, MetisLayout? Layout)
{
    public const string HowToDeclare = "compile with -include terapart_metis.h, or set TERAPART_METIS";

    /// <summary>How many are read. METIS_SetDefaultOptions fills only 20 of an undeclared 64-bit array.</summary>
    public int OptionCount(int indexBytes) => indexBytes == sizeof(long) && HasWideIndices == null ? 20 : 21;

    /// <summary>From words such as "5.2,idx64,real32".</summary>
    public static MetisAbi Parse(string? declared)
    {
        var abi = new MetisAbi(null, null, null);
        foreach (string word in declared?.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries) ?? [])
        {
            abi = word switch
            {
                _ when Array.Find(MetisLayout.All, each => each.Name == word) is { } named =>
                    abi with { Layout = named },
                "idx32" or "idx64" => abi with { HasWideIndices = word == "idx64" },
                "real32" or "real64" => abi with { HasWideReals = word == "real64" },
                _ => throw new InvalidInputException($"METIS is declared as '{word}', but only 5.1, 5.1.1, 5.2, "
                    + "idx32, idx64, real32 and real64 are known; see TERAPART_METIS and terapart_metis.h"),
            };
        }
        return abi;
    }

    /// <summary>
    /// Read in halves, 64-bit offsets drop to 0 at every other place, which no 32-bit offsets may. It reads no further
    /// than those reach.
    /// </summary>
    public unsafe bool UsesWideIndices(void* count, void* offsets)
    {
        if (HasWideIndices != null || count == null || offsets == null)
            return HasWideIndices == true;
        int* halves = (int*)offsets;
        bool drops = false;
        for (long high = 1; high <= *(int*)count; high += 2)
        {
            if (halves[high] != 0)
                return false;
            drops |= halves[high - 1] > 0;
        }
        return drops;
    }
}
