namespace GlobalVars.Worker.Channels;

/// <summary>
/// What one kernel sends to its twin on another shard. A change to any record raises the protocol's number.
/// </summary>
/// <typeparam name="TSelf">The record's own type.</typeparam>
/// <typeparam name="TFormat">What both ends know without being told, such as the widths of the ids.</typeparam>
internal interface IRecord<TSelf, TFormat>
    where TSelf : struct, IRecord<TSelf, TFormat>
    where TFormat : struct
{
    /// <summary>A bound on what <see cref="Write"/> writes.</summary>
    int MostBytes { get; }

    static abstract TSelf Read(ref RecordReader reader, TFormat format);

    void Write(ref RecordWriter writer, TFormat format);
}

/// <summary>For records that need no format.</summary>
internal readonly struct NoFormat;
