using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Evidence;

/// <summary>
/// Says why the evidence for a prop about admitted paths is complete: who stands still on it, and why they may.
/// </summary>
internal sealed class LivenessNotes(JobProgram program, Liveness liveness, Lasso lasso)
{
    private readonly EquationSystem _system = program.Equations!;
    private readonly Fairness _fairness = program.Equations!.Assumptions[liveness.Fairness];

    // Of the loop: what each state has due, the claim of each step, and who has an optional step somewhere.
    private readonly List<HashSet<Claim>> _due = [];
    private readonly List<Claim> _taken = [];
    private readonly HashSet<int> _mayOpt = [];
    private Station? _last;

    private LoweredModel Lowered => program.Models.First();

    private LabelFilter DueLabels => field ??= new LabelFilter(_system.LabelSets[_fairness.Due], program.Labels);

    // Why a step may not be due.
    private string Excuse =>
        _system.LabelSets[_fairness.Due].Leaves.Any(leaf => leaf.Kind == PatternKind.Idle)
            ? "optional, or change nothing"
            : "optional";

    /// <param name="underJustness">
    /// The verdict that the prop would have with justness assumed, if that is known.
    /// </param>
    public PropertyResult AddTo(PropertyResult verdict, bool? underJustness)
    {
        var position = 0;
        new Replay(program).Visit(lasso.Walk, station => Note(station, position++));
        if (_last is null)
            return verdict;
        if (lasso.LoopStart is null)
            return EndsOnOptionalSteps()
                ? verdict with
                {
                    Note = $"it may end here: the steps that are left are {Excuse}",
                }
                : verdict;
        if (!_system[lasso.End].AsksForCycles || Claims.FirstFork(Lowered.Model, Lowered.Init) is not null)
            return verdict;

        var moving = _taken.SelectMany(claim => claim.Participants).ToHashSet();
        var idle = Enumerable
            .Range(0, _last.State.Process.Components().Count)
            .Where(place => !moving.Contains(place))
            .ToList();
        return verdict with
        {
            StandingStill = idle.ConvertAll(place => StandingStillAt(place)),
            Note = Advice(underJustness, isUnjust: idle.Exists(place => Unanswered(place, Blocking.None).Count > 0)),
        };
    }

    private StandingStill StandingStillAt(int place) =>
        _last!.State.Process.Components()[place].Kind == TermKind.Delta
            ? new StandingStill(place, _last.Story.FirstName(place), "it has ended")
            : new StandingStill(place, _last.Story.Name(place), ReasonFor(place));

    private void Note(Station station, int position)
    {
        Claim ClaimOf(Derivation step) => Claims.Of(Lowered.Model, station.State.Process, step);

        _last = station;
        if (!(position >= lasso.LoopStart) || station.Taken is not { } taken)
            return;

        var byDue = station.Options!.ToLookup(step => IsDue(station, step), ClaimOf);
        _due.Add([.. byDue[true]]);
        _mayOpt.UnionWith(byDue[false].SelectMany(claim => claim.Participants));
        _taken.Add(ClaimOf(taken));
    }

    private bool IsDue(Station from, Derivation step) => DueLabels.Matches(Replay.LabelOf(program, from.State, step));

    private bool EndsOnOptionalSteps()
    {
        var asksForDue = _system[lasso.End].IsModality && _system[lasso.End].LabelSet == _fairness.Due;
        return asksForDue && _last!.Options is { Count: > 0 } steps && !steps.Any(step => IsDue(_last, step));
    }

    // The claims of a component that every state of the loop has, and that none of its steps answers.
    private List<Claim> Unanswered(int component, Blocking blocking)
    {
        var lasting = _due.Select(claims => claims.Select(claim => claim.Under(blocking)))
            .Aggregate((a, b) => [.. a.Intersect(b)]);
        return
        [
            .. lasting
                .Where(claim => claim.Participants.Contains(component) && !_taken.Exists(claim.IsAnsweredBy))
                .Order(),
        ];
    }

    private string ReasonFor(int component)
    {
        bool HasClaim(HashSet<Claim> due) => due.Any(claim => claim.Participants.Contains(component));

        if (!_due.Exists(HasClaim))
            return _mayOpt.Contains(component) ? $"its steps are {Excuse}" : "it has no step";
        if (!_due.TrueForAll(HasClaim))
            return "in some state of the loop it has no step that is due";

        var blocking = _fairness.Justness.DefaultIfEmpty().Min();
        if (Unanswered(component, blocking) is not [var claim, ..])
            return "each step that it could take is ruled out on the way, or needs a partner that moves";

        return _fairness.Justness.Length == 0
            ? "it could move throughout, but nothing that is assumed makes it"
            : Blocker(claim, blocking);
    }

    private string Blocker(Claim claim, Blocking blocking)
    {
        foreach (var (place, step) in _taken.Index())
        {
            if (claim.BlockedAt(step, blocking) is not { } cell)
                continue;

            var access = step.Writes.Contains(cell) ? "writes" : "reads";
            return $"step {lasso.LoopStart + place + 1} blocks it, which {access} {Lowered.Model.SpellCell(cell)}";
        }

        throw new InvalidOperationException("A loop that was found to be just is not.");
    }

    private string? Advice(bool? underJustness, bool isUnjust)
    {
        var clause = _system.LabelSets[_fairness.Due].IsEverything
            ? "end the prop with 'assuming justness'"
            : "add 'justness' to its assumptions";
        return underJustness switch
        {
            true => $"it fails only on unjust loops such as this one; to rule them out, {clause}",
            null when isUnjust && liveness.UnderJustness is not null =>
                $"this loop is unjust; to rule such loops out, {clause}",
            _ => null,
        };
    }
}
