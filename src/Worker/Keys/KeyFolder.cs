using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Gives each state a <i>key</i> of few bits, by tree compression (Blom, Lisser, van de Pol and Weber). Each word of a
/// state is replaced by a number, then each pair of numbers, and so on until two are left. States share most of their
/// parts, so the numbers stay small. A <see cref="FoldPlan"/> says which are paired.
/// <para>Another thread may unfold the keys that it was given.</para>
/// </summary>
internal sealed unsafe class KeyFolder
{
    /// <summary>The most states in one call.</summary>
    public const int MostAtOnce = KeySet.MostAtOnce;

    private const int HalfWord = 32;

    private readonly Arena _arena;
    private readonly int _words;

    // Null if a state is its own key.
    private readonly Part? _left;
    private readonly Part? _right;

    // Which bits of a key hold the two numbers. A side gets the next bit when it needs one, so no key ever changes.
    private ulong _leftBits;
    private ulong _rightBits;

    /// <param name="arena">Has a budget of its own.</param>
    /// <param name="plan">Null if a state is its own key.</param>
    public KeyFolder(Arena arena, StateShape shape, FoldPlan.Pair? plan)
    {
        _arena = arena;
        _words = shape.Words;
        if (plan is null)
        {
            _leftBits = BitString.Mask(shape.Bits);
            return;
        }

        _left = PartFor(arena, plan.Left);
        _right = PartFor(arena, plan.Right);
    }

    /// <summary>Enough for every key so far.</summary>
    public int KeyBits => BitOperations.PopCount(_leftBits | _rightBits);

    public bool IsFolding => _left is not null;

    /// <summary>What its tables take.</summary>
    public long Bytes => _arena.Budget.Used;

    /// <summary>How many different states its users have had it fold.</summary>
    public long States { get; set; }

    /// <summary>How many logs have its keys.</summary>
    public int Users { get; set; }

    public void Free() => _arena.Free();

    /// <summary>Returns the keys: either the states themselves, or the room that is given for them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    [SkipLocalsInit]
    public ulong* Fold(ulong* states, int count, ulong* room)
    {
        if (_left is null)
            return states;

        var rights = stackalloc ulong[count];
        _left.Fold(states, _words, count, room);
        _right!.Fold(states, _words, count, rights);
        Widen(ref _leftBits, _left.Numbers.Count);
        Widen(ref _rightBits, _right.Numbers.Count);
        for (var i = 0; i < count; i++)
            room[i] = BitGather.Deposit(room[i], _leftBits) | BitGather.Deposit(rights[i], _rightBits);
        return room;
    }

    /// <param name="keys">They are overwritten.</param>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Unfold(ulong* keys, int count, ulong* states)
    {
        if (_left is null)
        {
            new Span<ulong>(keys, count).CopyTo(new Span<ulong>(states, count));
            return;
        }

        var rights = stackalloc ulong[count];
        for (var i = 0; i < count; i++)
        {
            rights[i] = BitGather.Extract(keys[i], _rightBits);
            keys[i] = BitGather.Extract(keys[i], _leftBits);
        }

        new Span<ulong>(states, count * _words).Clear();
        _left.Unfold(keys, count, states, _words);
        _right!.Unfold(rights, count, states, _words);
    }

    private static Part PartFor(Arena arena, FoldPlan plan) =>
        plan switch
        {
            FoldPlan.Leaf leaf => new Leaf(arena, leaf.Word, leaf.Mask),
            FoldPlan.Pair pair => new Pair(arena, PartFor(arena, pair.Left), PartFor(arena, pair.Right)),
            _ => throw new UnreachableException(),
        };

    private void Widen(ref ulong bits, long numbers)
    {
        while (1L << BitOperations.PopCount(bits) < numbers)
            bits |= 1UL << KeyBits;
    }

    /// <summary>Some bits of every state. It works on a column of states at a time.</summary>
    private abstract class Part(Arena arena)
    {
        public WordNumbers Numbers { get; } = new(arena);

        public abstract void Fold(ulong* states, int words, int count, ulong* numbers);

        /// <summary>Adds its bits to the states, and overwrites the numbers.</summary>
        public abstract void Unfold(ulong* numbers, int count, ulong* states, int words);

        // Neighbours are mostly successors of one state, and share most of their parts. So each run of equal values is
        // looked up once. Where a run ends cannot be predicted, so they are found without a branch.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        [SkipLocalsInit]
        protected void Number(ulong* column, int count)
        {
            var runs = stackalloc ulong[count];
            var runOf = stackalloc int[count];
            var run = -1;
            var last = ~column[0];
            for (var i = 0; i < count; i++)
            {
                run += Unsafe.BitCast<bool, byte>(column[i] != last);
                runs[run] = last = column[i];
                runOf[i] = run;
            }

            Numbers.Number(runs, run + 1);
            for (var i = 0; i < count; i++)
                column[i] = runs[runOf[i]];
        }
    }

    private sealed class Leaf(Arena arena, int word, ulong mask) : Part(arena)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Fold(ulong* states, int words, int count, ulong* numbers)
        {
            var column = states + word;
            for (var i = 0; i < count; i++)
                numbers[i] = column[i * words] & mask;
            Number(numbers, count);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Unfold(ulong* numbers, int count, ulong* states, int words)
        {
            var column = states + word;
            for (var i = 0; i < count; i++)
                column[i * words] |= Numbers[(uint)numbers[i]];
        }
    }

    private sealed class Pair(Arena arena, Part left, Part right) : Part(arena)
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        [SkipLocalsInit]
        public override void Fold(ulong* states, int words, int count, ulong* numbers)
        {
            var rights = stackalloc ulong[count];
            left.Fold(states, words, count, numbers);
            right.Fold(states, words, count, rights);
            for (var i = 0; i < count; i++)
                numbers[i] |= rights[i] << HalfWord;
            Number(numbers, count);
        }

        [SkipLocalsInit]
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Unfold(ulong* numbers, int count, ulong* states, int words)
        {
            var rights = stackalloc ulong[count];
            for (var i = 0; i < count; i++)
            {
                var both = Numbers[(uint)numbers[i]];
                numbers[i] = (uint)both;
                rights[i] = both >> HalfWord;
            }

            left.Unfold(numbers, count, states, words);
            right.Unfold(rights, count, states, words);
        }
    }
}
