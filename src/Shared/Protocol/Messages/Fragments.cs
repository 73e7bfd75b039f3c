namespace GlobalVars.Protocol.Messages;

/// <summary>A piece of a message that is too long to cross the wire whole.</summary>
/// <param name="Message">The same for all its pieces, and for no other's.</param>
/// <param name="Kind">Its name in the <see cref="WireFormat"/>.</param>
/// <param name="Offset">Where the piece lies among its bytes.</param>
/// <param name="Length">That of the whole.</param>
internal sealed record Fragment(
    Attempt Attempt,
    Guid Message,
    string Kind,
    int Offset,
    int Length,
    ReadOnlyMemory<byte> Bytes
) : IJobMessage;

/// <summary>
/// Akka drops a message that is longer than its frame. A reply, a command or a record can be of any length, so each is
/// cut up by its sender. An instance puts those for one receiver together again.
/// </summary>
internal sealed class Fragments
{
    public const int MostBytes = 4 << 20;

    private readonly Dictionary<Guid, Arrival> _arrivals = [];

    /// <summary>How many fragments have come.</summary>
    public long Count { get; private set; }

    /// <summary>What to send to another node: the message itself, if it is short enough.</summary>
    public static IEnumerable<IJobMessage> Of(IJobMessage message)
    {
        // Batches are the bulk of all traffic, so they are not written just to be measured.
        var isSurelyShort = message is BatchAck or Batch { Data.Length: <= MostBytes };
        var bytes = isSurelyShort ? [] : WireFormat.Write(message);
        if (bytes.Length <= MostBytes)
            return [message];

        var (id, kind) = (Guid.NewGuid(), WireFormat.NameOf(message));
        Fragment At(int offset) =>
            new(
                message.Attempt,
                id,
                kind,
                offset,
                bytes.Length,
                bytes.AsMemory(offset, Math.Min(MostBytes, bytes.Length - offset))
            );

        var count = ((bytes.Length - 1) / MostBytes) + 1;
        return Enumerable.Range(0, count).Select(number => At(number * MostBytes));
    }

    /// <summary>The whole message, if this is the last of its pieces to come.</summary>
    public object? Add(Fragment fragment)
    {
        Count++;
        if (!_arrivals.TryGetValue(fragment.Message, out var arrival))
            arrival = _arrivals[fragment.Message] = new Arrival(new byte[fragment.Length], Offsets: []);

        fragment.Bytes.CopyTo(arrival.Bytes.AsMemory(fragment.Offset));
        arrival.Offsets.Add(fragment.Offset);
        if ((long)arrival.Offsets.Count * MostBytes < fragment.Length)
            return null;

        _arrivals.Remove(fragment.Message);
        return WireFormat.Read(fragment.Kind, arrival.Bytes);
    }

    /// <param name="Offsets">Of the pieces that have come.</param>
    private sealed record Arrival(byte[] Bytes, HashSet<int> Offsets);
}
