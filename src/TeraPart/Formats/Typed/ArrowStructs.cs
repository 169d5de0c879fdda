using System.Runtime.InteropServices;

namespace TeraPart.Formats;

/// <summary>Mirrors the struct of Arrow's C data interface, up to the fields that only its owner uses.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct ArrowSchema
{
    public byte* Format, Name, Metadata;
    public long Flags, ChildCount;
    public ArrowSchema** Children;
    public ArrowSchema* Dictionary;
}

/// <summary>Mirrors the struct of Arrow's C data interface.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct ArrowArray
{
    public long Length, NullCount, Offset, BufferCount, ChildCount;
    public byte** Buffers;
    public ArrowArray** Children;
    public ArrowArray* Dictionary;
    public void* Release, PrivateData;
}
