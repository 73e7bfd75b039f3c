using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Programs;

namespace GlobalVars.Compiler.Walks;

internal enum WalkEnd
{
    /// <summary>It has not ended.</summary>
    None,
    Depth,
    Deadlock,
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
    private readonly LabelId _jump;
    private readonly WalkDice _dice = new();
    private readonly Run _run;

    // Null if the job has no watchers.
    private readonly WatchedRuns? _watched;

    /// <param name="depth">The most steps of a walk.</param>
    public RandomWalker(JobProgram program, StateSpace space, long seed, long depth)
    {
        _program = program;
        _seed = seed;
        _depth = depth;
        _jump = program.Labels.EndOfSteps;
        _run = new Run(
            program,
            StepSampler.For(program, _dice) ?? space,
            Enumerable.Range(0, program.Equations!.Properties.Length)
        );
        Debug.Assert(program.Find<Product>()?.Plan.Own != OwnGraph.LeftOut, "A walk takes the model's own steps.");
        if (program.Find<Product>() is { Watchers.Length: > 0 } product)
            _watched = new WatchedRuns(program, product, space);
    }

    /// <summary>Those of the present walk so far.</summary>
    public long Steps { get; private set; }

    /// <summary>What was wrong with the last walk that failed.</summary>
    public Finding? Finding { get; private set; }

    public void Begin(long number)
    {
        _dice.Seed(_seed, number);
        Steps = 0;
        _watched?.Clear();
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
                return EndAt(finding);

            var count = _watched is null ? _run.Steps.Count : StepsBeforeJumps();
            var goesOn = count > 0 && Steps < _depth;
            var place = goesOn && count > 1 ? _dice.Below(count) : 0;
            if (_watched is not null && Watch(_watched, goesOn ? place : null) is { } ofWatcher)
                return EndAt(ofWatcher);
            if (!goesOn)
                return count == 0 ? WalkEnd.Deadlock : WalkEnd.Depth;

            Steps++;
            var label = _run.Take(place);
            record?.Add(label, _run.State.ToArray());
        }

        return WalkEnd.None;
    }

    /// <summary>Takes a whole walk, and keeps it.</summary>
    public (Walk Walk, WalkEnd End) Record(long number)
    {
        _watched?.KeepsWays = true;
        Begin(number);
        var walk = new Walk(_run.State.ToArray());
        while (true)
        {
            WorkBudget.Check();
            if (Advance(most: 1, walk) is not WalkEnd.None and var end)
                return (_watched?.FailedWalk() ?? walk, end);
        }
    }

    private WalkEnd EndAt(Finding finding)
    {
        Finding = finding;
        return finding.IsError ? WalkEnd.Error : WalkEnd.Fails;
    }

    private int StepsBeforeJumps()
    {
        var count = _run.Steps.Count;
        while (count > 0 && _run.Steps.Labels[count - 1] == _jump)
            count--;

        return count;
    }

    private Finding? Watch(WatchedRuns watched, int? place)
    {
        if (Steps == 0)
            watched.Enter(_run);

        return watched.Follow(_run, place);
    }
}
