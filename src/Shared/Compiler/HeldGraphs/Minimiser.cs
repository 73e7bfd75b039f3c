using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Compiler.HeldGraphs;

/// <summary>What a silent step is to an algorithm on a <see cref="HeldGraph"/>.</summary>
internal enum SilentSteps
{
    /// <summary>A step like any other.</summary>
    Visible,
    Hidden,
}

/// <summary>
/// Signature refinement within one process, as the shards do it among them. It finds strong bisimilarity, or with
/// hidden silent steps branching bisimilarity. Those must then lead to lower states, as <see cref="SilentCycles"/> has
/// it.
/// </summary>
internal sealed class Minimiser
{
    private const int NoSignature = -1;

    private readonly HeldGraph _graph;
    private readonly HeldGraph _reversed;
    private readonly SilentSteps _silent;
    private readonly RowNumbers _signatures = new();
    private readonly int[] _signatureOf;
    private readonly bool[] _isDirty;
    private readonly GrowingArray<int> _dirty = new();
    private readonly GrowingArray<ulong> _steps = new();
    private readonly List<BlockState> _blocks = [];
    private long _work;

    public Minimiser(HeldGraph graph, SilentSteps silent)
    {
        WorkBudget.Require(graph.States * ((2L * sizeof(int)) + sizeof(bool)));
        _graph = graph;
        _reversed = graph.Reversed();
        _silent = silent;
        _signatureOf = new int[graph.States];
        _isDirty = new bool[graph.States];
        BlockOf = new int[graph.States];
        _blocks.Add(new BlockState(graph.States, NoSignature, Parent: 0, Round: 0));
    }

    public int[] BlockOf { get; }

    public int Blocks => _blocks.Count;

    /// <summary>
    /// The block that one was split from, and in which round, from 1. The first block has itself and 0.
    /// </summary>
    public (int Parent, int Round) OriginOf(int block) => (_blocks[block].Parent, _blocks[block].Round);

    /// <summary>False if it has given up, since it has looked at more than so many steps.</summary>
    public bool TryRefine(long mostWork = long.MaxValue)
    {
        for (var state = 0; state < _graph.States; state++)
            MarkDirty(state);

        for (var round = 1; _dirty.Count > 0; round++)
        {
            if (_silent == SilentSteps.Hidden)
                MarkInertPredecessors();

            _dirty.Span.Sort();
            foreach (var state in _dirty.Span)
            {
                Sign(state);
                if (_work > mostWork)
                    return false;
            }

            Split(round);
        }

        return true;
    }

    private void MarkDirty(int state)
    {
        if (!_isDirty[state])
            _dirty.Add(state);

        _isDirty[state] = true;
    }

    private bool IsInert(int state, Edge edge) =>
        _silent == SilentSteps.Hidden && edge.IsSilent && BlockOf[edge.Target] == BlockOf[state];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkInertPredecessors()
    {
        for (var next = 0; next < _dirty.Count; next++)
        {
            foreach (var back in _reversed[_dirty[next]])
            {
                if (IsInert(_dirty[next], back))
                    MarkDirty(back.Target);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sign(int state)
    {
        WorkBudget.CheckStop();
        _steps.Truncate(0);
        var lastInherited = NoSignature;
        foreach (var edge in _graph[state])
        {
            if (!IsInert(state, edge))
                _steps.Add(new Edge(edge.Label, BlockOf[edge.Target]).Word);
            else if (_signatureOf[edge.Target] != lastInherited)
                _steps.AddAll(_signatures[lastInherited = _signatureOf[edge.Target]]);
        }

        _work += 1 + _steps.Count;
        _steps.MakeSet();
        _signatureOf[state] = _signatures.Add(_steps.Span);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split(int round)
    {
        var signed = _dirty.Span.ToArray();
        _dirty.Truncate(0);

        // By block and signature: first the number of those states, and then the block that they go to.
        var parts = new Dictionary<(int Block, int Signature), int>();
        foreach (var state in signed)
        {
            WorkBudget.Check();
            _isDirty[state] = false;
            CollectionsMarshal.GetValueRefOrAddDefault(parts, (BlockOf[state], _signatureOf[state]), out _)++;
        }

        foreach (var ofBlock in parts.GroupBy(part => part.Key.Block).ToList())
        {
            // The states that were not signed stay, and if there are none the largest part does.
            var block = _blocks[ofBlock.Key];
            var areAllSigned = ofBlock.Sum(part => part.Value) == block.Size;
            block.Signature = areAllSigned ? ofBlock.MaxBy(part => part.Value).Key.Signature : block.Signature;
            foreach (var (key, size) in ofBlock)
                parts[key] =
                    key.Signature == block.Signature ? key.Block : SplitOff(key.Block, key.Signature, size, round);
        }

        foreach (var state in signed)
            Move(state, parts[(BlockOf[state], _signatureOf[state])]);
    }

    private int SplitOff(int parent, int signature, int size, int round)
    {
        WorkBudget.Check();
        _blocks[parent].Size -= size;
        _blocks.Add(new BlockState(size, signature, parent, round));
        return _blocks.Count - 1;
    }

    private void Move(int state, int block)
    {
        if (BlockOf[state] == block)
            return;

        // Its own silent steps may no longer be inert.
        BlockOf[state] = block;
        if (_silent == SilentSteps.Hidden)
            MarkDirty(state);

        foreach (var back in _reversed[state])
            MarkDirty(back.Target);
    }

    private sealed record BlockState(int Size, int Signature, int Parent, int Round)
    {
        public int Size { get; set; } = Size;

        /// <summary>That of its states which are not dirty.</summary>
        public int Signature { get; set; } = Signature;
    }
}
