using System.Runtime.InteropServices;
using System.Text;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;

namespace GlobalVars.Compiler.Walks;

/// <summary>
/// Follows labels through a model, and keeps every state that it may be in. Silent steps may come before each label.
/// What a label makes of a set of states is remembered, so a long log mostly costs a lookup a line.
/// </summary>
internal sealed unsafe class LogFollower
{
    // Past this, it forgets all but the present states. So its memory does not grow with the log.
    private const long MostRememberedWords = 1 << 24;
    private const int WordsPerEntry = 8;

    private readonly Source _source;
    private readonly StateSpace _space;
    private readonly Predicate<LabelId> _isSilent;
    private readonly Successors _steps = new();
    private Memory _memory = new();
    private int _present;

    /// <param name="starts">It needs at least one.</param>
    public LogFollower(Source source, IEnumerable<ulong[]> starts, Predicate<LabelId> isSilent)
    {
        _source = source;
        _space = source.NewOwnSpace();
        _isSilent = isSilent;
        _present = SetOf([.. starts.Select(state => NumberOf(state))]);
    }

    /// <summary>The states that the labels so far may have led to, in an order that depends on them alone.</summary>
    public IEnumerable<ulong[]> States =>
        _memory
            .Sets[_present]
            .ToArray()
            .Select(StateAt)
            .Order(Comparer<ulong[]>.Create((a, b) => a.SequenceCompareTo(b)));

    /// <summary>A label as <see cref="TryTake"/> wants it: in UTF-8, and without spaces.</summary>
    public static byte[] KeyOf(string label) =>
        Encoding.UTF8.GetBytes(string.Concat(label.Where(c => !char.IsWhiteSpace(c))));

    /// <summary>False if no present state can take it. It then stays where it is.</summary>
    public bool TryTake(ReadOnlySpan<byte> key)
    {
        WorkBudget.Check();
        var move = (Set: _present, Spelling: _memory.SpellingOf(key));
        if (!_memory.Moves.TryGetValue(move, out var next))
        {
            var edges = Closure().SelectMany(state => _memory.Edges[(int)state] ?? []);
            List<ulong> targets =
            [
                .. edges.Where(edge => edge.Spelling == move.Spelling).Select(edge => (ulong)edge.Target),
            ];
            if (targets.Count == 0)
                return false;

            next = _memory.Moves[move] = SetOf(targets);
        }

        _present = next;
        if (_memory.Words > MostRememberedWords)
            Forget();

        return true;
    }

    /// <summary>The labels that could be taken now, without the silent ones.</summary>
    public IEnumerable<LabelId> Enabled() =>
        Closure()
            .SelectMany(state => _memory.Edges[(int)state] ?? [])
            .Where(edge => !edge.IsSilent)
            .Select(edge => edge.Label)
            .Distinct();

    /// <summary>A state that it may be in and that is a run-time error, if there is one.</summary>
    public ulong[]? FaultyState() =>
        Closure().Where(state => _memory.Edges[(int)state] is null).Select(StateAt).FirstOrDefault();

    private ulong[] StateAt(ulong number) => [.. _memory.States[(int)number]];

    // The present states and all that silent steps lead to, each of them expanded.
    private List<ulong> Closure()
    {
        List<ulong> found = [.. _memory.Sets[_present]];
        var seen = found.ToHashSet();
        for (var next = 0; next < found.Count; next++)
        {
            WorkBudget.Check();
            if (found.Count > Limits.HeldStates)
                throw new LimitException(
                    $"silent steps lead to more than the limit of {Limits.HeldStates:N0} states; log more of them"
                );

            foreach (var edge in EdgesOf((int)found[next]) ?? [])
            {
                if (edge.IsSilent && seen.Add((ulong)edge.Target))
                    found.Add((ulong)edge.Target);
            }
        }

        return found;
    }

    // Null for a run-time error.
    private Step[]? EdgesOf(int state)
    {
        if (_memory.Edges.TryGetValue(state, out var known))
            return known;

        _steps.Clear();
        fixed (ulong* words = _memory.States[state])
        {
            if (!_space.Expand(words, _steps))
                return _memory.Edges[state] = null;
        }

        var edges = new Step[_steps.Count];
        for (var steps = new SuccessorCursor(_steps, _source.Shape); steps.MoveNext(); )
            edges[steps.Place] = new Step(
                steps.Label,
                SpellingOf(steps.Label),
                _isSilent(steps.Label),
                (int)NumberOf(steps.Target.Span)
            );

        _memory.Words += WordsPerEntry + (3 * edges.Length);
        return _memory.Edges[state] = edges;
    }

    private int SpellingOf(LabelId label) =>
        _memory.Labels.TryGetValue(label, out var number)
            ? number
            : _memory.Labels[label] = _memory.SpellingOf(KeyOf(_source.Labels.Spell(label)));

    private ulong NumberOf(ReadOnlySpan<ulong> state)
    {
        var before = _memory.States.Count;
        var number = _memory.States.Add(state);
        _memory.Words += number == before ? state.Length : 0;
        return (ulong)number;
    }

    private int SetOf(List<ulong> states)
    {
        List<ulong> members = [.. states.Distinct().Order()];
        _memory.Words += WordsPerEntry + members.Count;
        return _memory.Sets.Add(CollectionsMarshal.AsSpan(members));
    }

    private void Forget()
    {
        var present = States.ToList();
        _memory = new Memory();
        _present = SetOf(present.ConvertAll(state => NumberOf(state)));
    }

    private readonly record struct Step(LabelId Label, int Spelling, bool IsSilent, int Target);

    /// <summary>All that it has worked out. Each kind of thing is numbered as it is met.</summary>
    private sealed class Memory
    {
        private readonly Dictionary<byte[], int> _spellings = new(new ByteStrings());

        public RowNumbers States { get; } = new();

        public RowNumbers Sets { get; } = new();

        public Dictionary<int, Step[]?> Edges { get; } = [];

        public Dictionary<LabelId, int> Labels { get; } = [];

        public Dictionary<(int Set, int Spelling), int> Moves { get; } = [];

        /// <summary>About how much it all takes.</summary>
        public long Words { get; set; }

        public int SpellingOf(ReadOnlySpan<byte> key)
        {
            var known = _spellings.GetAlternateLookup<ReadOnlySpan<byte>>();
            if (known.TryGetValue(key, out var number))
                return number;

            Words += (2 * WordsPerEntry) + (key.Length / sizeof(ulong));
            return known[key] = _spellings.Count;
        }
    }
}
