namespace GlobalVars.Compiler.TermStorage;

/// <summary>The building blocks of stored programs: varints, and lists that start with their length.</summary>
internal static class BinaryExtensions
{
    private const int NoIndex = -1;

    /// <summary>The sign goes to the lowest bit (zigzag), so that a small negative number is short too.</summary>
    public static void Number(this BinaryWriter writer, long value) =>
        writer.Write7BitEncodedInt64((value << 1) ^ (value >> 63));

    public static long Number(this BinaryReader reader)
    {
        var zigzag = (ulong)reader.Read7BitEncodedInt64();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    public static int Int(this BinaryReader reader) => checked((int)reader.Number());

    public static void Numbers(this BinaryWriter writer, params ReadOnlySpan<long> values)
    {
        foreach (var value in values)
            writer.Number(value);
    }

    public static void OptionalIndex(this BinaryWriter writer, int? index) => writer.Number(index ?? NoIndex);

    public static int? OptionalIndex(this BinaryReader reader) =>
        reader.Int() is not NoIndex and var index ? index : null;

    public static void List<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Number(items.Count);
        foreach (var item in items)
            write(item);
    }

    public static T[] List<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new T[ListLength(reader)];
        for (var i = 0; i < items.Length; i++)
            items[i] = read();
        return items;
    }

    /// <summary>Reads a list whose items go elsewhere.</summary>
    public static void ForEach(this BinaryReader reader, Action read)
    {
        for (var left = ListLength(reader); left > 0; left--)
            read();
    }

    public static void Optional<T>(this BinaryWriter writer, T? value, Action<T> write)
        where T : class
    {
        writer.Write(value is not null);
        if (value is not null)
            write(value);
    }

    public static T? Optional<T>(this BinaryReader reader, Func<T> read)
        where T : class => reader.ReadBoolean() ? read() : null;

    private static int ListLength(BinaryReader reader)
    {
        var length = reader.Int();
        var bytesLeft = reader.BaseStream.Length - reader.BaseStream.Position;
        return length >= 0 && length <= bytesLeft
            ? length
            : throw new InvalidDataException("A list is longer than its data.");
    }
}
