using GlobalVars.Calculus.Logic;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>For the props that fail and admit every path: whether assuming justness would make them hold.</summary>
internal sealed class JustnessAdvice(JobContext job)
{
    private const long MostStatesToWaitFor = 100_000;

    private readonly Dictionary<int, bool> _verdicts = [];

    /// <summary>Null if that is not known.</summary>
    public bool? UnderJustness(int number) => _verdicts.TryGetValue(number, out var holds) ? holds : null;

    /// <param name="decide">Gives an equation's verdict, if the graph so far decides it.</param>
    public async Task SolveAsync(int number, Func<EquationId, Task<bool?>> decide)
    {
        if (QuestionFor(number) is { } just && await decide(just) is { } holds)
            _verdicts[number] = holds;
    }

    /// <summary>The answer is mostly known only on the whole graph, so a small one is worth finishing for it.</summary>
    public bool IsWorthWaitingFor(int number, PropertyResult result) =>
        QuestionFor(number) is not null
        && UnderJustness(number) is null
        && result is { Holds: false, Loop: not null }
        && job.State.Exploration.States < MostStatesToWaitFor;

    private EquationId? QuestionFor(int number) => job.Program.Equations!.Properties[number].Liveness?.UnderJustness;
}
