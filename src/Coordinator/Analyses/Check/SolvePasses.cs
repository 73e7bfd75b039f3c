using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Solving;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// The <i>passes</i> of one <see cref="SolveAttempt"/>, each a solve plan for some equations in one approximation.
/// After a restore the attempt asks for the same passes, and those that the checkpoint holds are skipped. So their
/// number and order is part of the stored format.
/// </summary>
/// <param name="keepPlace">Told of each place that a checkpoint could go on from.</param>
internal sealed class SolvePasses(JobContext job, PlanRunner plans, Action<SolveState> keepPlace)
{
    private readonly EquationSystem _system = job.Program.Equations!;
    private readonly SolveState _restored = job.State.Check!.Solving ?? new SolveState(Pass: 0, Step: 0, Rounds: 0);
    private readonly HashSet<EquationId> _solvedUnder = [];
    private readonly HashSet<EquationId> _solvedOver = [];
    private long _newRounds;
    private int _passes;

    public long Rounds => _restored.Rounds + _newRounds;

    /// <summary>False if the pass was given up, since it needs edges that are to be avoided.</summary>
    public async Task<bool> TryRunAsync(IEnumerable<EquationId> roots, Approximation approximation)
    {
        var pass = _passes++;
        var solved = approximation == Approximation.Under ? _solvedUnder : _solvedOver;
        var unsolved = _system.Reachable(roots);
        unsolved.ExceptWith(solved);

        if (pass >= _restored.Pass && !await TryRunPlanAsync(pass, SolvePlan.For(_system, unsolved), approximation))
            return false;

        solved.UnionWith(unsolved);
        return true;
    }

    private async Task<bool> TryRunPlanAsync(int pass, List<Instruction> plan, Approximation approximation)
    {
        var first = pass == _restored.Pass ? SolvePlan.PlaceToResume(plan, _restored.Step) : 0;
        var isSolved = await plans.RunAsync(plan, first, approximation, reach: step => Reach(pass, step));
        Reach(pass + 1, step: 0);
        return isSolved;
    }

    // The count of rounds makes the state differ from that of the last checkpoint, even within one instruction.
    private void Reach(int pass, int step)
    {
        _newRounds++;
        job.Activity = job.Activity with { Round = Rounds };
        keepPlace(new SolveState(pass, step, Rounds));
    }
}
