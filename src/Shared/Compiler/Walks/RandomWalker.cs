using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Compiler.Walks;

internal enum WalkEnd
{
    /// <summary>It has not ended.</summary>
    None,
    Depth,
    Deadlock,

    /// <summary>A watcher can follow no step, so the walk can no longer break its prop.</summary>
    Lost,
    Fails,
    Error,
}

/// <summary>
/// Takes random walks. A walk depends on the seed and its own number alone, so any process can take it again. For one
/// thread at a time.
/// </summary>
internal sealed unsafe class RandomWalker
{
    private readonly JobProgram _program;
    private readonly long _seed;
    private readonly long _depth;
    private readonly LabelId _endOfSteps;
    private readonly WalkDice _dice = new();
    private readonly Run _run;
    private bool _hasJumped;

    /// <param name="depth">The most steps of a walk.</param>
    public RandomWalker(JobProgram program, StateSpace space, long seed, long depth)
    {
        _program = program;
        _seed = seed;
        _depth = depth;
        _endOfSteps = program.Labels.EndOfSteps;
        _run = new Run(
            program,
            StepSampler.For(program, _dice) ?? space,
            Enumerable.Range(0, program.Equations!.Properties.Length)
        );
    }

    /// <summary>Those of the present walk so far.</summary>
    public long Steps { get; private set; }

    /// <summary>What was wrong with the last walk that failed.</summary>
    public Finding? Finding { get; private set; }

    public void Begin(long number)
    {
        _dice.Seed(_seed, number);
        _hasJumped = false;
        Steps = 0;
        _run.StartAt(_program.Seeds[_dice.Below(_program.Seeds.Length)]);
    }

    /// <summary>Goes on with the present walk for at most so many steps.</summary>
    /// <param name="record">Unless it is null, gets the steps.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public WalkEnd Advance(int most, Walk? record = null)
    {
        for (; most > 0; most--)
        {
            if (_run.Look() is { } finding)
            {
                Finding = finding;
                return finding.IsError ? WalkEnd.Error : WalkEnd.Fails;
            }

            var count = _run.Steps.Count;
            if (count == 0)
                return _hasJumped ? WalkEnd.Lost : WalkEnd.Deadlock;

            var place =
                count == 1 ? 0
                : _run.Steps.Labels[count - 1] < _endOfSteps ? _dice.Below(count)
                : ChooseAmongJumps();
            var isStep = _run.Steps.Labels[place] < _endOfSteps;
            if (isStep && Steps == _depth)
                return WalkEnd.Depth;

            _hasJumped |= !isStep;
            Steps += isStep ? 1 : 0;
            var label = _run.Take(place);
            record?.Add(label, _run.State.ToArray());
        }

        return WalkEnd.None;
    }

    /// <summary>Takes a whole walk, and keeps it.</summary>
    public (Walk Walk, WalkEnd End) Record(long number)
    {
        Begin(number);
        var walk = new Walk(_run.State.ToArray());
        while (true)
        {
            WorkBudget.Check();
            if (Advance(most: 1, walk) is not WalkEnd.None and var end)
                return (walk, end);
        }
    }

    // Jumps come last. The first of a walk starts a watcher, and each of those has the same chance as all steps
    // together. A later one leads to the end at which a watcher's prop fails.
    private int ChooseAmongJumps()
    {
        var count = _run.Steps.Count;
        if (_hasJumped || Steps > 0)
            return count - 1;

        var steps = 0;
        while (_run.Steps.Labels[steps] < _endOfSteps)
            steps++;

        var jump = steps + _dice.Below(count - steps + (steps > 0 ? 1 : 0));
        return jump < count ? jump : _dice.Below(steps);
    }
}
