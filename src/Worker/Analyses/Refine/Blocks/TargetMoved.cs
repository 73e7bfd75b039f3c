using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Edges;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Analyses.Refine.Blocks;

/// <summary>The widths of the numbers in refinement's records.</summary>
internal readonly record struct RefineFormat(FixedWidth Place, FixedWidth Block)
{
    public static RefineFormat Of(InEdges<PlaceTag>? edges, Partition partition) =>
        new(edges?.Format.Tag ?? default, partition.IdWidth);
}

/// <summary>Tells a state that one of its edges now leads into another block.</summary>
/// <param name="Place">The edge's position among those of the state.</param>
internal readonly record struct TargetMoved(StateId Source, uint Place, BlockId Block)
    : IRecord<TargetMoved, RefineFormat>
{
    public int MostBytes => sizeof(uint) + (2 * sizeof(ulong));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TargetMoved Read(ref RecordReader reader, RefineFormat format)
    {
        var source = reader.State();
        var place = (uint)reader.Fixed(format.Place);
        var block = new BlockId((long)reader.Fixed(format.Block));
        return new TargetMoved(source, place, block);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, RefineFormat format)
    {
        writer.State(Source);
        writer.Fixed(format.Place, Place);
        writer.Fixed(format.Block, (ulong)Block.Value);
    }
}
