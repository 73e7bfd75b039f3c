using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Channels;

namespace GlobalVars.Worker.Analyses.Refine.Splitting;

/// <summary>
/// Either an <see cref="Splitting.Assignment"/> or a <see cref="TargetMoved"/>. They share a round, which saves a
/// barrier.
/// <code>
/// | kind: 1 byte | group: varint | block |      or      | kind: 1 byte | TargetMoved |
/// </code>
/// </summary>
internal readonly struct SplitRecord : IRecord<SplitRecord, RefineFormat>
{
    private readonly Kind _kind;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SplitRecord(TargetMoved update)
    {
        _kind = Kind.Update;
        Update = update;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SplitRecord(Assignment assignment)
    {
        _kind = assignment.IsAlone ? Kind.AssignAlone : Kind.Assign;
        Assignment = assignment;
    }

    private enum Kind : byte
    {
        Update,
        Assign,
        AssignAlone,
    }

    public bool IsUpdate => _kind == Kind.Update;

    public TargetMoved Update { get; }

    public Assignment Assignment { get; }

    // An assignment is no longer.
    public int MostBytes => sizeof(Kind) + Update.MostBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SplitRecord Read(ref RecordReader reader, RefineFormat format)
    {
        var kind = (Kind)reader.Byte();
        if (kind == Kind.Update)
            return new SplitRecord(TargetMoved.Read(ref reader, format));

        var group = new GroupId((uint)reader.Varint());
        var block = new BlockId((long)reader.Fixed(format.Block));
        return new SplitRecord(new Assignment(group, IsAlone: kind == Kind.AssignAlone, block));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ref RecordWriter writer, RefineFormat format)
    {
        writer.Byte((byte)_kind);
        if (IsUpdate)
        {
            Update.Write(ref writer, format);
            return;
        }

        writer.Varint(Assignment.Group.Value);
        writer.Fixed(format.Block, (ulong)Assignment.Block.Value);
    }
}
