using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Signatures;

/// <summary>A set of steps, by its position in one shard's <see cref="StepSetTable"/>.</summary>
internal readonly record struct SetId(uint Value)
{
    public static SetId Empty => new(0);
}

/// <summary>
/// Sets of steps, each stored once, so that equal sets have equal ids.
/// <para>
/// A small set is <i>flat</i>: a <see cref="Signature"/> that lists its steps. A large one is a <i>tree</i>, which
/// deals its steps by hash into a fixed number of parts that are sets themselves. The shape depends on the steps alone.
/// Large sets that differ in a few steps share most of their parts, so a state that inherits the signature of a hub
/// pays only for the steps that it adds.
/// </para>
/// <code>
/// tree:  | length in words: 4 bytes | block | number of steps | depth | the id of each part … | zeros |
/// </code>
/// </summary>
internal sealed unsafe class StepSetTable
{
    public const int MostFlatSteps = 64;
    public const int Parts = 16;

    // Sets that nobody has any more are dropped once there are about as many of them as of the others.
    private const int FewestToCollect = 1024;

    private readonly StepSet _merged;
    private readonly StepSet _flat;
    private readonly RowBuffer _encoded;

    // All under the first block. The spare arena is for the table after the next collection.
    private RowTable _rows;
    private WordMap<SetId> _unionsOfTrees;
    private Arena _memory;
    private Arena _spareMemory;
    private long _keptByCollection;

    public StepSetTable(Arena arena)
    {
        _merged = new StepSet(arena);
        _flat = new StepSet(arena);
        _encoded = new RowBuffer(arena);
        _memory = arena.NewChild();
        _spareMemory = arena.NewChild();
        StartTable();
    }

    public Signature this[SetId set] => Signature.At(_rows, set.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsTree(Signature set) => SizeOf(set) > MostFlatSteps;

    /// <summary>Reads the parts of a tree, and returns its depth.</summary>
    public static int ReadParts(Signature tree, Span<SetId> parts)
    {
        Debug.Assert(IsTree(tree));
        var at = tree.Body;
        Varint.Read(ref at);
        var depth = (int)Varint.Read(ref at);
        for (var part = 0; part < Parts; part++)
            parts[part] = new SetId((uint)Varint.Read(ref at));

        return depth;
    }

    /// <summary>The set of the steps in a buffer, which is left empty.</summary>
    public SetId Intern(StepSet steps)
    {
        // Where much is hidden, most states have only inert steps.
        if (steps.Steps.IsEmpty)
            return SetId.Empty;

        steps.Normalise();
        var set = steps.Steps.Length <= MostFlatSteps ? InternFlat(steps) : Build(steps.Steps, depth: 0);
        steps.Clear();
        return set;
    }

    /// <summary>The id of a flat set that lies elsewhere.</summary>
    public SetId Intern(Signature flat)
    {
        Debug.Assert(!IsTree(flat) && flat.Block == BlockId.First);
        return new SetId(_rows.Add(flat.Row.Span));
    }

    public SetId InternTree(ReadOnlySpan<SetId> parts, int depth)
    {
        _encoded.Clear();
        EncodeTree(parts, depth, BlockId.First, _encoded);
        return new SetId(_encoded.AddTo(_rows)[0]);
    }

    public SetId Union(SetId a, SetId b) => Union(a, b, depth: 0);

    /// <summary>The union with a flat set that lies elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SetId Union(SetId own, Signature flat) =>
        AnyWidth.IsAt(_rows.Log, own.Value, flat.Row) ? own : UnionWithOther(own, flat);

    /// <summary>Appends the steps of a set. Those of a tree come in no order.</summary>
    public void AddSteps(Signature set, StepSet into)
    {
        if (!IsTree(set))
        {
            into.AddAll(set);
            return;
        }

        Span<SetId> parts = stackalloc SetId[Parts];
        ReadParts(set, parts);
        foreach (var part in parts)
            AddSteps(this[part], into);
    }

    /// <summary>Appends a set to a buffer, as the signature of a state in this block.</summary>
    public void Encode(SetId set, BlockId block, RowBuffer into)
    {
        if (IsTree(this[set]))
        {
            Span<SetId> parts = stackalloc SetId[Parts];
            var depth = ReadParts(this[set], parts);
            EncodeTree(parts, depth, block, into);
            return;
        }

        _flat.Clear();
        _flat.AddAll(this[set]);
        _flat.Encode(block, into);
    }

    /// <summary>If many sets are of no use any more, keeps just these, and gives them their new ids.</summary>
    public void CollectIfDue(NativeArray<SetId> used)
    {
        if (_rows.Count <= (2 * Math.Max(used.Length, _keptByCollection)) + FewestToCollect)
            return;

        var old = _rows;
        var copiedTrees = new WordMap<SetId>(_memory);
        (_memory, _spareMemory) = (_spareMemory, _memory);
        StartTable();

        for (var i = 0L; i < used.Length; i++)
            used[i] = Copy(used[i], old, copiedTrees);

        _keptByCollection = _rows.Count;
        _spareMemory.Free();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong SizeOf(Signature set)
    {
        var at = set.Body;
        return Varint.Read(ref at);
    }

    // Each depth has a hash of its own, so any two steps come apart at some depth.
    private static int PartOf(BlockStep step, int depth)
    {
        var words = stackalloc ulong[] { step.Label.Value, (ulong)depth, (ulong)step.Target.Value };
        return (int)(StateHash.Of(new Row(words, 3)) % Parts);
    }

    // Returns how many they are.
    private static int MoveToFront(Span<BlockStep> steps, int part, int depth)
    {
        var moved = 0;
        for (var i = 0; i < steps.Length; i++)
        {
            if (PartOf(steps[i], depth) != part)
                continue;

            (steps[moved], steps[i]) = (steps[i], steps[moved]);
            moved++;
        }

        return moved;
    }

    [MemberNotNull(nameof(_rows), nameof(_unionsOfTrees))]
    private void StartTable()
    {
        _rows = new RowTable(_memory, Signature.Shape);
        _unionsOfTrees = new WordMap<SetId>(_memory);

        _flat.Clear();
        var empty = InternFlat(_flat);
        Debug.Assert(empty == SetId.Empty);
    }

    private SetId InternFlat(StepSet normalised)
    {
        _encoded.Clear();
        normalised.Encode(BlockId.First, _encoded);
        return new SetId(_encoded.AddTo(_rows)[0]);
    }

    private void EncodeTree(ReadOnlySpan<SetId> parts, int depth, BlockId block, RowBuffer into)
    {
        var size = 0UL;
        foreach (var part in parts)
            size += SizeOf(this[part]);
        Debug.Assert(size > MostFlatSteps, "Equal sets would get different shapes.");

        var writer = Signature.Begin(into, block, numbers: 2 + Parts);
        writer.Varint(size);
        writer.Varint((ulong)depth);
        foreach (var part in parts)
            writer.Varint(part.Value);
        Signature.End(into, writer);
    }

    /// <param name="steps">All different. Their order changes.</param>
    private SetId Build(Span<BlockStep> steps, int depth)
    {
        if (steps.IsEmpty)
            return SetId.Empty;

        if (steps.Length > MostFlatSteps)
        {
            Span<SetId> parts = stackalloc SetId[Parts];
            Deal(steps, depth, parts);
            return InternTree(parts, depth);
        }

        _flat.Clear();
        foreach (var step in steps)
            _flat.Add(step);
        _flat.Normalise();
        return InternFlat(_flat);
    }

    private void Deal(Span<BlockStep> steps, int depth, Span<SetId> parts)
    {
        for (var part = 0; part < Parts; part++)
        {
            var count = MoveToFront(steps, part, depth);
            parts[part] = Build(steps[..count], depth + 1);
            steps = steps[count..];
        }
    }

    private SetId UnionWithOther(SetId own, Signature flat)
    {
        if (SizeOf(flat) == 0)
            return own;
        if (own == SetId.Empty)
            return Intern(flat);
        if (IsTree(this[own]))
            return Union(own, Intern(flat));

        _merged.Clear();
        _merged.AddAll(this[own]);
        _merged.AddAll(flat);
        return Intern(_merged);
    }

    private SetId Union(SetId a, SetId b, int depth)
    {
        if (a == b || b == SetId.Empty)
            return a;
        if (a == SetId.Empty)
            return b;

        var isFirstTree = IsTree(this[a]);
        var isSecondTree = IsTree(this[b]);
        if (isFirstTree && isSecondTree)
            return UnionOfTrees(a, b, depth);
        if (isFirstTree || isSecondTree)
            return UnionByParts(a, b, depth);

        _merged.Clear();
        _merged.AddAll(this[a]);
        _merged.AddAll(this[b]);
        _merged.Normalise();
        return Build(_merged.Steps, depth);
    }

    // Many states may inherit from the same two hubs.
    private SetId UnionOfTrees(SetId a, SetId b, int depth)
    {
        var pair = ((ulong)a.Value << 32) | b.Value;
        return _unionsOfTrees.Find(pair) ?? _unionsOfTrees.GetOrAdd(pair, UnionByParts(a, b, depth));
    }

    private SetId UnionByParts(SetId a, SetId b, int depth)
    {
        Span<SetId> parts = stackalloc SetId[Parts];
        Span<SetId> otherParts = stackalloc SetId[Parts];
        TakeApart(a, depth, parts);
        TakeApart(b, depth, otherParts);

        for (var part = 0; part < Parts; part++)
            parts[part] = Union(parts[part], otherParts[part], depth + 1);

        return InternTree(parts, depth);
    }

    private void TakeApart(SetId set, int depth, Span<SetId> parts)
    {
        if (IsTree(this[set]))
        {
            var ownDepth = ReadParts(this[set], parts);
            Debug.Assert(ownDepth == depth);
            return;
        }

        _merged.Clear();
        _merged.AddAll(this[set]);
        Deal(_merged.Steps, depth, parts);
    }

    private SetId Copy(SetId set, RowTable from, WordMap<SetId> copiedTrees)
    {
        var original = Signature.At(from, set.Value);
        if (!IsTree(original))
            return Intern(original);
        if (copiedTrees.Find(set.Value) is { } known)
            return known;

        Span<SetId> parts = stackalloc SetId[Parts];
        var depth = ReadParts(original, parts);
        foreach (ref var part in parts)
            part = Copy(part, from, copiedTrees);

        return copiedTrees.GetOrAdd(set.Value, InternTree(parts, depth));
    }
}
