using GlobalVars.Calculus.Logic;
using GlobalVars.Protocol.Commands;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Check;

/// <summary>Goes through some equations in order, and through each a word of states at a time.</summary>
internal abstract class WordRound(Solution solution, EquationId[] equations) : LocalRound
{
    private const int SliceWords = 4096;

    private int _equationsDone;
    private long _wordsDone;

    protected sealed override bool Work()
    {
        if (_equationsDone == equations.Length)
            return false;

        var end = Math.Min(solution.Words, _wordsDone + SliceWords);
        Update(equations[_equationsDone], _wordsDone, end);
        _wordsDone = end;

        if (_wordsDone == solution.Words)
        {
            _equationsDone++;
            _wordsDone = 0;
        }

        return true;
    }

    protected abstract void Update(EquationId equation, long firstWord, long endWord);
}

internal sealed class ResetRound(Problem problem, Reset command) : WordRound(problem.Solution, command.Equations)
{
    protected override void Update(EquationId equation, long firstWord, long endWord)
    {
        var values = problem.Solution.Of(equation, command.Approximation);
        var frozen = problem.Frozen.Of(equation);
        var start = Solution.StartOf(command.Fixpoint);
        for (var word = firstWord; word < endWord; word++)
            values[word] ^= (values[word] ^ start) & FrozenBits.OpenIn(frozen, word);
    }
}

internal sealed class ResetCyclesRound(Problem problem, ResetCycles command)
    : WordRound(problem.Solution, [command.Equation])
{
    protected override void Update(EquationId equation, long firstWord, long endWord)
    {
        var cycles = problem.System[equation];
        var values = problem.Solution.Of(equation, command.Approximation);
        var operand = problem.Solution.Of(cycles.Body, command.Approximation);
        var candidates = problem.Solution.Of(cycles.LoopEquations!.Value.Goal, command.Approximation);
        for (var word = firstWord; word < endWord; word++)
        {
            values[word] = CycleSearch.AsForCycle(cycles, Bits.None);
            candidates[word] = CycleSearch.AsForCycle(cycles, operand[word]) & ~problem.Observations.Unknown(word);
        }
    }
}

internal sealed class FreezeRound(Problem problem, Freeze command) : WordRound(problem.Solution, command.Equations)
{
    private bool _hasOpenBits;

    public override Reply? Reply => _hasOpenBits ? new BitsLeftOpen() : null;

    protected override void Update(EquationId equation, long firstWord, long endWord)
    {
        var solution = problem.Solution;
        var values = solution.Of(equation, command.Approximation);
        var frozen = problem.Frozen.MaskFor(equation, command.Layer, solution.Words);
        var start = Solution.StartOf(command.Fixpoint);
        for (var word = firstWord; word < endWord; word++)
        {
            frozen[word] |= values[word] ^ start;
            _hasOpenBits |= (solution.StatesIn(word) & ~frozen[word]) != Bits.None;
        }
    }
}

internal sealed class EvaluateRound(Problem problem, Evaluate command) : WordRound(problem.Solution, command.Equations)
{
    private bool _hasChanged;

    public override Reply? Reply => _hasChanged ? new ValuesChanged() : null;

    protected override void Update(EquationId equation, long firstWord, long endWord)
    {
        var solution = problem.Solution;
        var approximation = command.Approximation;
        var values = solution.Of(equation, approximation);
        var frozen = problem.Frozen.Of(equation);
        var isObserved = problem.System.IsObserved(equation);
        for (var word = firstWord; word < endWord; word++)
        {
            var value = isObserved
                ? problem.Observations.Value(equation, word, approximation)
                : solution.Combine(problem.System[equation], word, approximation);
            var changed = (value ^ values[word]) & FrozenBits.OpenIn(frozen, word);
            _hasChanged |= (changed & solution.StatesIn(word)) != Bits.None;
            values[word] ^= changed;
        }
    }
}
