using System.Runtime.InteropServices;

namespace TeraPart.Threading;

/// <summary>A number with a cache line to itself, wherever the object that holds it starts.</summary>
[StructLayout(LayoutKind.Explicit, Size = 2 * CacheLine)]
internal struct PaddedCounter
{
    private const int CacheLine = 64;

    [FieldOffset(CacheLine)]
    public long Value;
}
