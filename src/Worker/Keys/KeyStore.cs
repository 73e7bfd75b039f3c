namespace GlobalVars.Worker.Keys;

/// <summary>
/// The keys of a shard's states: a set that tells which are new, and a log that has them in order. No call takes more
/// than <see cref="KeySet.MostAtOnce"/> keys.
/// </summary>
internal abstract unsafe class KeyStore
{
    /// <summary>Of the keys that are known to be new.</summary>
    public abstract long Count { get; }

    /// <summary>Of the first of those, whose order is fixed and which can be read.</summary>
    public abstract long SealedCount { get; }

    /// <summary>Adds the keys that are absent in some order, by the next <see cref="Settle"/> at the latest.</summary>
    public abstract void Add(ulong* keys, int count);

    /// <summary>Adds the keys that are absent at once and in their order, and returns how many those are.</summary>
    /// <param name="newPlaces">Gets their places among those given.</param>
    public abstract int AddInOrder(ulong* keys, int count, int* newPlaces);

    /// <summary>Says that these keys are among the next to be added in order, which may make that faster.</summary>
    public virtual void Expect(ulong* keys, int count) { }

    /// <summary>Appends keys that are known to be new, in their order. It comes before any is added.</summary>
    public abstract void Append(ulong* keys, int count);

    /// <summary>Finds out which of all the keys that were added are new.</summary>
    public virtual void Settle() { }

    /// <summary>Fixes the order of the keys that are known to be new. It cannot fail.</summary>
    public virtual void Seal() { }

    /// <summary>Frees all but what readers need. Nothing can be added after it.</summary>
    public abstract void Close();

    public abstract IKeyReader NewReader();
}

/// <summary>Reads sealed keys. For one thread, which need not be the one that adds more.</summary>
internal unsafe interface IKeyReader
{
    /// <summary>How many keys form a block.</summary>
    const int BlockKeys = 128;

    /// <summary>The keys lie in one block. They are its first, or follow those that were read last.</summary>
    void Read(long position, int count, ulong* keys);
}
