using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>What the colours of values take in. It decides the representatives, so a job keeps to one.</summary>
internal enum Colours
{
    /// <summary>What the links say, however far they lead. That cannot tell rings of different lengths apart.</summary>
    OfLinks,

    /// <summary>Also the connected component that a value lies in.</summary>
    OfComponents,
}

/// <summary>
/// Replaces a state by the <i>representative</i> of its class: the same permutation of it for all states of the class.
/// For one thread at a time.
/// <para>
/// It numbers the values in the order of their colours. A tie of <i>twins</i>, any two of which can be swapped without
/// changing the state, can be numbered in any order. For any other tie it singles out each value in turn and refines
/// the colours, as McKay's canonical labelling does, and takes the least of the states at the leaves of that search.
/// Two values that an automorphism exchanges have the same leaves below them, so only the lesser is tried.
/// </para>
/// <para>
/// The result is always a true permutation of the state, and depends on that state alone. Should two colours be equal
/// by chance, a class may get two representatives, but no two classes get one.
/// </para>
/// </summary>
internal sealed unsafe class Canonicaliser : ICanonicaliser
{
    private readonly SymmetricValues _values;
    private readonly StateFacts _facts;
    private readonly Colours _colours;
    private readonly int _words;
    private readonly int[] _free;
    private readonly int[] _sortEnds;

    // The nodes of the search from its root down. Those beyond the present depth wait to be used again.
    private readonly List<SearchNode> _path = [];
    private readonly LabellingCache _earlier;

    // A labelling says what becomes of each value. It ends in the 0 that StateFacts.Write asks for.
    private readonly int[] _identity;
    private readonly int[] _labelling;
    private readonly int[] _bestLabelling;

    private readonly ulong[] _state;
    private readonly ulong[] _permuted;
    private readonly ulong[] _best;
    private bool _hasBest;

    /// <param name="pinned">The values that are never permuted.</param>
    public Canonicaliser(SymmetricLayout layout, int[] pinned, Colours colours)
    {
        _values = layout.Values;
        _facts = new StateFacts(layout);
        _colours = colours;
        _words = layout.Program.Shape.Words;
        _free = [.. Enumerable.Range(0, _values.Count).Except(pinned)];
        _sortEnds = Array.ConvertAll(_values.Sorts, sort =>
            _free.Count(value => value < _values.FirstOf(sort) + sort.Count)
        );

        _path.Add(NewNode());
        _earlier = new LabellingCache(_values.Count);

        _identity = [.. Enumerable.Range(0, _values.Count), 0];
        _labelling = [.. _identity];
        _bestLabelling = [.. _identity];

        _state = new ulong[_words];
        _permuted = new ulong[_words];
        _best = new ulong[_words];
    }

    /// <summary>The permutation that took the last state to its representative.</summary>
    public Permutation LastPermutation => new(_values, _bestLabelling[..^1]);

    public ulong[] RepresentativeOf(ulong[] state)
    {
        ulong[] copy = [.. state];
        fixed (ulong* words = copy)
            Canonicalise(words);
        return copy;
    }

    public ulong[] ImageOf(ulong[] state, Permutation permutation)
    {
        ulong[] copy = [.. state];
        int[] labelling = [.. Enumerable.Range(0, _values.Count).Select(value => permutation[value]), 0];
        fixed (ulong* words = copy)
        {
            _facts.Read(words);
            _facts.Write(labelling, words);
        }

        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Canonicalise(ulong* state)
    {
        var colouring = _path[0].Colouring;
        _facts.Read(state);
        colouring.Start();
        if (colouring.HasLinkedTie)
        {
            SearchFrom(state);
            return;
        }

        colouring.Label(_bestLabelling);
        _facts.Write(_bestLabelling, state);
    }

    private SearchNode NewNode() =>
        new(new Colouring(_facts, _values.Count, _free, _sortEnds), new DisjointSets(_values.Count));

    private void SearchFrom(ulong* state)
    {
        var row = new Span<ulong>(state, _words);
        row.CopyTo(_state);
        row.CopyTo(_permuted);

        var root = _path[0].Colouring;
        var tie = FirstOpenTie(root);
        if (!tie.IsEmpty && _colours == Colours.OfComponents)
        {
            root.SplitByComponents();
            tie = FirstOpenTie(root);
        }

        _hasBest = false;
        _earlier.Clear();
        Search(depth: 0, tie);
        _best.CopyTo(row);
    }

    /// <param name="tie">The first open tie of the node at that depth.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(int depth, ReadOnlySpan<int> tie)
    {
        WorkBudget.CheckStop();
        var node = _path[depth];
        node.Colouring.Label(_labelling);
        Permute(_labelling);
        if (tie.IsEmpty)
            KeepIfLeast();
        if (depth > 0)
            LookForAutomorphism(depth);
        if (tie.IsEmpty)
            return;

        if (_path.Count == depth + 1)
            _path.Add(NewNode());
        var child = _path[depth + 1].Colouring;
        node.Orbits.Reset();
        foreach (var value in tie)
        {
            node.Chosen = value;
            if (IsRedundant(depth))
                continue;

            child.Individualise(node.Colouring, value, depth);
            Search(depth + 1, FirstOpenTie(child));
        }
    }

    // Whether some choice on the path has a lesser one with the same leaves below it.
    private bool IsRedundant(int depth)
    {
        foreach (var node in CollectionsMarshal.AsSpan(_path)[..(depth + 1)])
        {
            if (_hasBest && node.Orbits.LeastWith(node.Chosen) != node.Chosen)
                return true;
        }

        return false;
    }

    private void KeepIfLeast()
    {
        if (_hasBest && _permuted.AsSpan().SequenceCompareTo(_best) >= 0)
            return;

        _hasBest = true;
        _permuted.CopyTo(_best, 0);
        _labelling.CopyTo(_bestLabelling, 0);
    }

    // If an earlier labelling gave the same state as this one, doing this and undoing that is an automorphism.
    private void LookForAutomorphism(int depth)
    {
        int[]? undo;
        fixed (ulong* permuted = _permuted)
            undo = _earlier.FindOrAdd(StateHash.Of(new Row(permuted, _words)), _labelling);
        if (undo is null)
            return;

        var automorphism = _labelling;
        for (var value = 0; value < undo.Length; value++)
            automorphism[value] = undo[automorphism[value]];
        if (!LeavesAsItIs(automorphism))
            return;

        // It serves each node that it does not move.
        foreach (var node in CollectionsMarshal.AsSpan(_path)[..depth])
        {
            foreach (var value in _free)
                node.Orbits.Join(value, automorphism[value]);
            if (automorphism[node.Chosen] != node.Chosen)
                break;
        }
    }

    // The first tie whose values are not all twins. Empty if there is none.
    private ReadOnlySpan<int> FirstOpenTie(Colouring colouring)
    {
        for (var place = 0; place < _free.Length && colouring.HasLinkedTie; )
        {
            var tie = colouring.TieAt(place);
            if (_facts.IsLinked[tie[0]] && !AreTwins(tie))
                return tie;
            place += tie.Length;
        }

        return [];
    }

    private bool AreTwins(ReadOnlySpan<int> tie)
    {
        var first = tie[0];
        foreach (var other in tie[1..])
        {
            _identity.CopyTo(_labelling, 0);
            _labelling[first] = other;
            _labelling[other] = first;
            if (!LeavesAsItIs(_labelling))
                return false;
        }

        return true;
    }

    private bool LeavesAsItIs(int[] labelling)
    {
        Permute(labelling);
        return _permuted.AsSpan().SequenceEqual(_state);
    }

    private void Permute(int[] labelling)
    {
        fixed (ulong* target = _permuted)
            _facts.Write(labelling, target);
    }

    /// <param name="Orbits">
    /// Of the automorphisms found so far that leave the choices above this node as they are.
    /// </param>
    private sealed record SearchNode(Colouring Colouring, DisjointSets Orbits)
    {
        /// <summary>The value that is singled out below it.</summary>
        public int Chosen { get; set; }
    }
}
