using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Worker.Keys.Disk;

/// <summary>
/// Looks for some sorted keys in a sorted file. It reads only the pages between whose first and last key one of them
/// lies. So a wide level reads the file from end to end, and a narrow one a few pages.
/// </summary>
internal static unsafe class RunSearch
{
    private const int KeysAtOnce = 1024;

    // With so many keys of the file for each that is sought, bisection is faster than going through both.
    private const int FewestForBisection = 16;

    /// <param name="isFound">By the place of a key: is set if the file has it, and otherwise stays as it is.</param>
    [SkipLocalsInit]
    public static void Find(KeyFile file, PageBuffer buffer, ReadOnlySpan<ulong> sought, Span<bool> isFound)
    {
        var keys = stackalloc ulong[KeysAtOnce];
        var reader = new KeyFileReader(file, buffer);
        var done = 0;
        for (var page = NextWanted(file, from: 0, sought); page < file.Pages; )
        {
            WorkBudget.CheckStop();
            var pages = 1;
            while (pages < buffer.Pages && page + pages < file.Pages && IsWanted(file[page + pages], sought[done..]))
                pages++;

            var (first, end) = reader.Load(page, pages);
            for (var position = first; position < end; position += KeysAtOnce)
            {
                var count = (int)Math.Min(KeysAtOnce, end - position);
                reader.Read(position, count, keys);
                done += FindAmong(new ReadOnlySpan<ulong>(keys, count), sought[done..], isFound[done..]);
            }

            page = NextWanted(file, page + pages, sought[done..]);
        }
    }

    private static int CountBelow(ulong key, ReadOnlySpan<ulong> sorted)
    {
        var place = sorted.BinarySearch(key);
        return place >= 0 ? place : ~place;
    }

    private static bool IsWanted(Page page, ReadOnlySpan<ulong> sought) =>
        CountBelow(page.FirstKey, sought) is var below && below < sought.Length && sought[below] <= page.LastKey;

    // The keys and the pages leapfrog. Returns the number of pages if none is wanted.
    private static long NextWanted(KeyFile file, long from, ReadOnlySpan<ulong> sought)
    {
        while (!sought.IsEmpty && (from = file.FirstPageReaching(sought[0], from)) < file.Pages)
        {
            var page = file[from];
            sought = sought[CountBelow(page.FirstKey, sought)..];
            if (!sought.IsEmpty && sought[0] <= page.LastKey)
                return from;
        }

        return file.Pages;
    }

    // Returns how many of those sought are no greater than the last of the keys.
    private static int FindAmong(ReadOnlySpan<ulong> keys, ReadOnlySpan<ulong> sought, Span<bool> isFound)
    {
        var first = CountBelow(keys[0], sought);
        var end = first + CountBelow(keys[^1], sought[first..]);
        if (end < sought.Length && sought[end] == keys[^1])
            end++;

        if ((long)(end - first) * FewestForBisection > keys.Length)
        {
            FindSideBySide(keys, sought[first..end], isFound[first..end]);
            return end;
        }

        for (var i = first; i < end; i++)
            isFound[i] |= keys.BinarySearch(sought[i]) >= 0;

        return end;
    }

    // The last of the keys is no less than any that is sought, so those run out first.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FindSideBySide(ReadOnlySpan<ulong> keys, ReadOnlySpan<ulong> sought, Span<bool> isFound)
    {
        fixed (ulong* firstKey = keys)
        fixed (ulong* firstSought = sought)
        fixed (bool* found = isFound)
        {
            var key = firstKey;
            for (nint i = 0; i < sought.Length; )
            {
                var (has, wants) = (*key, firstSought[i]);
                found[i] |= has == wants;
                key += Unsafe.BitCast<bool, byte>(has < wants);
                i += Unsafe.BitCast<bool, byte>(wants <= has);
            }
        }
    }
}
