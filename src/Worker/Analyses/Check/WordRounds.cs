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

    // A checkpoint would hold half of the new values, and an iteration resumed from it could miss that they changed.
    public override bool CanPause => false;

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

internal sealed class ResetRound(Solution solution, Reset command) : WordRound(solution, command.Equations)
{
    private readonly Solution _solution = solution;

    protected override void Update(EquationId equation, long firstWord, long endWord)
    {
        var values = _solution.Of(equation, command.Approximation);
        var start = Solution.StartOf(command.Fixpoint);
        for (var word = firstWord; word < endWord; word++)
            values[word] = start;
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
        var isObserved = problem.System.IsObserved(equation);
        for (var word = firstWord; word < endWord; word++)
        {
            var value = isObserved
                ? problem.Observations.Value(equation, word, approximation)
                : solution.Combine(problem.System[equation], word, approximation);
            var changed = (value ^ values[word]) & solution.StatesIn(word);
            _hasChanged |= changed != Bits.None;
            values[word] = value;
        }
    }
}
