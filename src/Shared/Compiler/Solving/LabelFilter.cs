using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Solving;

/// <summary>A label set as a test on label numbers, which allocates nothing. For one thread at a time.</summary>
internal sealed class LabelFilter(LabelPattern pattern, LabelTable labels)
{
    private const int MostRemembered = 1 << 16;

    // The set of all labels is the commonest by far, and needs no table.
    private readonly ulong _matchesAllBelow = pattern.IsEverything ? labels.EndOfSteps.Value : 0;
    private readonly Answer[] _answers = new Answer[pattern.IsEverything ? 0 : Math.Min(labels.Count, MostRemembered)];
    private readonly Predicate<LabelId> _test = Compile(pattern, labels);

    private enum Answer : byte
    {
        Unknown,
        No,
        Yes,
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Matches(LabelId label)
    {
        if (label.Value < _matchesAllBelow)
            return true;

        var known = label.Value < (ulong)_answers.Length ? _answers[label.Value] : Answer.Unknown;
        return known == Answer.Unknown ? Decide(label) : known == Answer.Yes;
    }

    public bool MatchesAny(SuccessorCursor steps)
    {
        while (steps.MoveNext())
        {
            if (Matches(steps.Label))
                return true;
        }

        return false;
    }

    private static Predicate<LabelId> Compile(LabelPattern pattern, LabelTable labels)
    {
        var operands = Array.ConvertAll(pattern.Operands, operand => Compile(operand, labels));
        return pattern.Kind switch
        {
            PatternKind.All => label => !AnyGives(false, operands, label),
            PatternKind.Any => label => AnyGives(true, operands, label),
            PatternKind.Not => label => !operands[0](label),
            PatternKind.SetEdge => label => labels.Spell(label) == pattern.Name,
            _ => labels.TestFor(pattern),
        };
    }

    private static bool AnyGives(bool value, Predicate<LabelId>[] tests, LabelId label)
    {
        foreach (var test in tests)
        {
            if (test(label) == value)
                return true;
        }

        return false;
    }

    private bool Decide(LabelId label)
    {
        // Only their own patterns see the edges that are no steps.
        var isOfRightKind = pattern.Kind switch
        {
            PatternKind.SetEdge => labels.IsSetEdge(label),
            PatternKind.Watched => !labels.IsSetEdge(label),
            _ => label < labels.EndOfSteps,
        };
        var matches = isOfRightKind && _test(label);
        if (label.Value < (ulong)_answers.Length)
            _answers[label.Value] = matches ? Answer.Yes : Answer.No;

        return matches;
    }
}
