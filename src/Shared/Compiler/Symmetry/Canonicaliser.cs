using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Replaces a state by the <i>representative</i> of its class: the same permutation of it for all states of the class.
/// For one thread at a time.
/// <para>
/// It numbers the values in the order of their colours. A tie of <i>twins</i>, any two of which can be swapped without
/// changing the state, can be numbered in any order. For any other tie it singles out each value in turn and refines
/// the colours, as McKay's canonical labelling does, and takes the least of the states at the leaves of that search.
/// </para>
/// <para>
/// The result is always a true permutation of the state. Should two colours be equal by chance, a class may get two
/// representatives, but no two classes get one.
/// </para>
/// </summary>
internal sealed unsafe class Canonicaliser
{
    private readonly SymmetricValues _values;
    private readonly StateFacts _facts;
    private readonly int _words;
    private readonly int[] _free;
    private readonly int[] _sortEnds;

    // The colouring at each depth of the search, and the value that is singled out below it.
    private readonly List<Colouring> _colourings = [];
    private readonly int[] _path;
    private readonly Colouring _probe;

    // What the probes below each node of the path have found: see WasProbedBefore.
    private readonly List<ulong> _probed = [];

    // A labelling says what becomes of each value. It ends in the 0 that StateFacts.Write asks for.
    private readonly int[] _identity;
    private readonly int[] _labelling;
    private readonly int[] _bestLabelling;

    private readonly ulong[] _state;
    private readonly ulong[] _permuted;
    private readonly ulong[] _best;
    private bool _hasBest;

    /// <param name="pinned">The values that are never permuted.</param>
    public Canonicaliser(SymmetricLayout layout, int[] pinned)
    {
        _values = layout.Values;
        _facts = new StateFacts(layout);
        _words = layout.Program.Shape.Words;
        _free = [.. Enumerable.Range(0, _values.Count).Except(pinned)];
        _sortEnds = Array.ConvertAll(_values.Sorts, sort =>
            _free.Count(value => value < _values.FirstOf(sort) + sort.Count)
        );

        _path = new int[_values.Count];
        _probe = NewColouring();
        _colourings.Add(NewColouring());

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Canonicalise(ulong* state)
    {
        var colouring = _colourings[0];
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

    private Colouring NewColouring() => new(_facts, _values.Count, _free, _sortEnds);

    private void SearchFrom(ulong* state)
    {
        // This replaces each local state by the one that stands for it, as every later Write does.
        _facts.Write(_identity, state);
        var row = new Span<ulong>(state, _words);
        row.CopyTo(_state);
        row.CopyTo(_permuted);

        _hasBest = false;
        Search(depth: 0);
        _best.CopyTo(row);
    }

    private void Search(int depth)
    {
        var node = _colourings[depth];
        var tie = FirstOpenTie(node);
        if (tie.IsEmpty)
        {
            VisitLeaf(node);
            return;
        }

        if (_colourings.Count == depth + 1)
            _colourings.Add(NewColouring());
        var child = _colourings[depth + 1];
        var firstProbe = _probed.Count;
        foreach (var value in tie)
        {
            _path[depth] = value;
            child.Individualise(node, value, depth);
            var isLeaf = Probe(child, depth + 1);
            if (!isLeaf && !WasProbedBefore(firstProbe, depth))
                Search(depth + 1);
        }

        CollectionsMarshal.SetCount(_probed, firstProbe);
    }

    // Goes down to the first leaf below a node. Returns whether that is the node itself.
    private bool Probe(Colouring node, int depth)
    {
        var below = node;
        for (var tie = FirstOpenTie(below); !tie.IsEmpty; tie = FirstOpenTie(below))
        {
            _probe.Individualise(below, tie[0], depth++);
            below = _probe;
        }

        VisitLeaf(below);
        return below == node;
    }

    // If two probes end in one state, and give the values on their paths the same labels, then the state has an
    // automorphism that takes one path to the other. Both have the same leaves below them, so one is enough.
    private bool WasProbedBefore(int firstProbe, int depth)
    {
        var start = _probed.Count;
        _probed.AddRange(_permuted.AsSpan());
        foreach (var value in _path.AsSpan(0, depth + 1))
            _probed.Add((ulong)_labelling[value]);

        var probes = CollectionsMarshal.AsSpan(_probed);
        var latest = probes[start..];
        for (var earlier = firstProbe; earlier < start; earlier += latest.Length)
        {
            if (probes.Slice(earlier, latest.Length).SequenceEqual(latest))
            {
                CollectionsMarshal.SetCount(_probed, start);
                return true;
            }
        }

        return false;
    }

    private void VisitLeaf(Colouring leaf)
    {
        leaf.Label(_labelling);
        Permute(_labelling);
        if (_hasBest && _permuted.AsSpan().SequenceCompareTo(_best) >= 0)
            return;

        _hasBest = true;
        _permuted.CopyTo(_best, 0);
        _labelling.CopyTo(_bestLabelling, 0);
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
            Permute(_labelling);
            if (!_permuted.AsSpan().SequenceEqual(_state))
                return false;
        }

        return true;
    }

    private void Permute(int[] labelling)
    {
        fixed (ulong* target = _permuted)
            _facts.Write(labelling, target);
    }
}
