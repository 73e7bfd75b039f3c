using CsCheck;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Worker.Keys;
using GlobalVars.Worker.Keys.Disk;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Tests.Worker;

/// <summary>Keys on disk against a plain set and list, in so little memory that merges take several passes.</summary>
public sealed unsafe class KeysOnDiskTests : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly Arena _arena = new(new MemoryBudget(long.MaxValue, ""));

    public void Dispose()
    {
        _arena.Free();
        _box.Dispose();
    }

    private ScratchFolder Folder => new(_box.PathOf("scratch"), "states", limit: 0);

    [Fact]
    public void They_are_those_of_a_set_however_they_come_and_can_be_read_anywhere()
    {
        foreach (var dice in Dice.Cases(40))
        {
            var bits = dice.Pick(1, 9, 17, 24, 40, 57, 64);
            var spill = Spill.Within(dice.Pick(1, 1 << 18, 1 << 22), _arena.Budget, Folder, shards: 1);
            using var files = spill.Files;
            var store = new KeysOnDisk(_arena, new KeyFolder(_arena, StateShape.Fixed(bits), plan: null), spill);
            var (seen, log) = (new HashSet<ulong>(), new List<ulong>());
            var reader = store.NewReader();

            log.AddRange(SomeKeys(dice, bits, log).Where(seen.Add));
            InBatches([.. log], (keys, count) => store.Append(keys, count));
            for (var round = 0; round < 12; round++)
            {
                var keys = SomeKeys(dice, bits, log);
                List<ulong> fresh = [.. keys.Where(seen.Add)];
                if (dice.OneIn(2))
                {
                    InBatches(keys, (some, count) => store.Add(some, count));
                    store.Settle();
                    fresh.Sort();
                }
                else
                {
                    Assert.Equal(fresh, AddInOrder(store, keys, expected: dice.Pick(0, keys.Length / 2, keys.Length)));
                }

                log.AddRange(fresh);
                Assert.Equal(log.Count, store.Count);
                var first = dice.Below(log.Count);
                Assert.Equal(log[first..], Read(reader, first, log.Count - first));
            }

            store.Close();
            Assert.Equal(log, Read(store.NewReader(), first: 0, log.Count));
            _arena.Free();
            Assert.Equal(0, _arena.Budget.Used);
        }
    }

    [SkippableFact]
    public void A_page_that_the_disk_has_changed_is_not_read()
    {
        Skip.IfNot(OperatingSystem.IsLinux());
        var file = new KeyFile(_arena, Folder, new PageBuffer(pages: 1));
        file.Append([.. Enumerable.Range(0, 20_000).Select(key => (ulong)key)]);
        file.Finish();
        Assert.Equal([19_999], Read(new KeyFileReader(file, new PageBuffer(pages: 2)), first: 19_999, count: 1));

        var descriptor = Directory
            .GetFiles("/proc/self/fd")
            .Single(path => TargetOf(path)?.StartsWith(_box.PathOf("scratch"), StringComparison.Ordinal) == true);
        using (var other = new FileStream(descriptor, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
            other.WriteByte(7);

        Assert.Throws<IOException>(() => Read(new KeyFileReader(file, new PageBuffer(pages: 2)), first: 5, count: 1));
    }

    // Other tests open and close files meanwhile.
    private static string? TargetOf(string link)
    {
        try
        {
            return new FileInfo(link).LinkTarget;
        }
        catch (IOException)
        {
            return null;
        }
    }

    // Scattered ones, a dense stretch, the extremes and old ones, with repeats.
    private static ulong[] SomeKeys(Dice dice, int bits, List<ulong> old)
    {
        var mask = ulong.MaxValue >> (64 - bits);
        var random = new Random(dice.Below(int.MaxValue));
        var start = dice.Draw(Gen.ULong);
        var count = dice.Pick(1, 3, 200, 1024, 5_000, 40_000);
        Func<int, ulong>[] kinds =
        [
            _ => (ulong)random.NextInt64() ^ ((ulong)random.NextInt64() << 1),
            i => start + (ulong)i,
            _ => start + (ulong)random.Next(count),
            i => i % 2 == 0 ? 0 : mask,
            _ => old.Count == 0 ? 0 : old[random.Next(old.Count)],
        ];
        var (one, other) = (dice.Pick(kinds), dice.Pick(kinds));
        return [.. Enumerable.Range(0, count).Select(i => (random.Next(4) == 0 ? one : other)(i) & mask)];
    }

    private static void InBatches(ulong[] keys, Batch take)
    {
        foreach (var some in keys.Chunk(KeySet.MostAtOnce))
        {
            fixed (ulong* first = some)
                take(first, some.Length);
        }
    }

    private static List<ulong> AddInOrder(KeyStore store, ulong[] keys, int expected)
    {
        var added = new List<ulong>();
        InBatches(keys[..expected], (some, count) => store.Expect(some, count));
        InBatches(keys, (some, count) =>
        {
            var places = stackalloc int[count];
            foreach (var place in new Span<int>(places, store.AddInOrder(some, count, places)))
                added.Add(some[place]);
        });
        return added;
    }

    private static ulong[] Read(IKeyReader reader, long first, int count)
    {
        var keys = new ulong[count];
        fixed (ulong* start = keys)
            reader.Read(first, count, start);
        return keys;
    }

    private delegate void Batch(ulong* keys, int count);
}
