namespace GlobalVars.Calculus.Storage;

/// <summary>The building blocks of stored programs: varints, and lists that start with their length.</summary>
internal static class BinaryExtensions
{
    public static void Number(this BinaryWriter writer, long value) =>
        writer.Write7BitEncodedInt64((value << 1) ^ (value >> 63));

    public static long Number(this BinaryReader reader)
    {
        var zigzag = (ulong)reader.Read7BitEncodedInt64();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }

    public static int Int(this BinaryReader reader) => checked((int)reader.Number());

    public static void List<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Number(items.Count);
        foreach (var item in items)
            write(item);
    }

    public static T[] List<T>(this BinaryReader reader, Func<T> read)
    {
        var count = reader.Int();
        if (count < 0 || count > reader.BaseStream.Length - reader.BaseStream.Position)
            throw new InvalidDataException("A list is longer than its data.");
        var items = new T[count];
        for (var i = 0; i < count; i++)
            items[i] = read();
        return items;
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

    public static void Numbers(this BinaryWriter writer, params ReadOnlySpan<long> values)
    {
        foreach (var value in values)
            writer.Number(value);
    }
}
