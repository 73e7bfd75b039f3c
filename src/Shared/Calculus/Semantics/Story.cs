using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Semantics;

/// <summary>What one component does in a step.</summary>
/// <param name="Index">Its place among the components, from 0 and from the left, before the step.</param>
/// <param name="From">The call that it was in.</param>
/// <param name="To">The call that it is in now, which is the same until it comes to another.</param>
/// <param name="Term">All that it has become.</param>
/// <param name="At">The prefix that it took.</param>
/// <param name="Spawns">How many more components it has become.</param>
/// <param name="SpawnsBefore">How many of those stand before the one that goes on as it was. The rest follow.</param>
internal sealed record Turn(int Index, string From, string To, string Term, Location At, int Spawns, int SpawnsBefore);

/// <summary>
/// Follows the components along a path, and knows each by the last call that it came to. A term alone does not tell
/// that: it may be the middle of a body, or the body of several calls. It is immutable.
/// </summary>
internal sealed class Story
{
    private const int LongestName = 40;
    private const int LongestTerm = 200;

    private readonly Narrator _narrator;
    private readonly string[] _firstNames;

    // By component. Null for one that has come to no call yet.
    private readonly string?[] _calls;

    public Story(Narrator narrator, Term initial)
    {
        _narrator = narrator;
        _calls = [.. initial.Components().Select(narrator.CallName)];
        _firstNames = Distinguished(_calls);
    }

    private Story(Story before, string?[] calls)
    {
        _narrator = before._narrator;
        _firstNames = before._firstNames;
        _calls = calls;
    }

    /// <summary>
    /// The one or two components that take a step, by the names that they started with until the model forks.
    /// </summary>
    public string Movers(Term before, Derivation step)
    {
        var components = before.Components();
        string NameOf(int index) =>
            components.Count == _firstNames.Length ? _firstNames[index]
            : _narrator.CallName(components[index]) is { Length: <= LongestName } call ? $"{call} #{index + 1}"
            : Anonymous(index);

        return string.Join(" | ", step.Movers.Select(mover => mover.PlaceIn(before)).Distinct().Select(NameOf));
    }

    public Story After(Term before, Derivation step, Term after) =>
        new(this, CallsAfter([.. step.Movers.Select(mover => (mover, mover.PlaceIn(before)))], after.Components()));

    /// <summary>What the components do in a step.</summary>
    public IEnumerable<Turn> Turns(Term before, Derivation step, Term after)
    {
        var then = After(before, step, after);
        var unclaimed = then._calls.Length - _calls.Length;
        var hasForked = unclaimed != 0;
        foreach (var (place, mover) in step.Movers.Index())
        {
            var isLast = place == step.Movers.Length - 1;
            var spawns =
                isLast || !hasForked ? unclaimed : Math.Min(unclaimed, _narrator.ComponentsOf(mover.Next()) - 1);
            var index = mover.PlaceIn(before);
            var firstPart = index + (then._calls.Length - _calls.Length - unclaimed);
            var spawnsBefore =
                spawns > 0 ? HeirAmong([.. then._calls.Skip(firstPart).Take(spawns + 1)], _calls[index]) : 0;
            unclaimed -= spawns;
            var term = _narrator.Print(mover.Next());
            var name = hasForked ? Shortened(term, LongestName) : then.Name(index);
            yield return new Turn(
                index,
                Name(index),
                name,
                Shortened(term, LongestTerm),
                mover.Prefix.At,
                spawns,
                spawnsBefore
            );
        }
    }

    // In 'Handler(m) || Server' the server goes on: the part that calls the same process, or else one that is no call.
    private static int HeirAmong(string?[] parts, string? call)
    {
        static string? ProcessOf(string? call) => call?.Split('(')[0];

        var same = Array.FindIndex(parts, part => ProcessOf(part) == ProcessOf(call));
        return Math.Max(0, same >= 0 ? same : Array.IndexOf(parts, null));
    }

    private static string Anonymous(int index) => $"component {index + 1}";

    private static string Shortened(string text, int length) =>
        text.Length <= length ? text : text[..(length - 1)] + "…";

    // A component is named by its call, with its position if another has the same.
    private static string[] Distinguished(string?[] calls)
    {
        var uses = calls.OfType<string>().CountBy(call => call).ToDictionary();
        return
        [
            .. calls.Select(
                (call, index) =>
                    call is null ? Anonymous(index)
                    : uses[call] > 1 ? $"{call} #{index + 1}"
                    : call
            ),
        ];
    }

    /// <summary>A component of a model that does not fork, by the call that it started as.</summary>
    public string FirstName(int index) => _firstNames[index];

    /// <summary>A component by the call that it is in.</summary>
    public string Name(int index) =>
        _calls[index] is not { } call ? Anonymous(index)
        : call != "delta" && _calls.AsSpan().Count(call) > 1 ? $"{call} #{index + 1}"
        : call;

    private string?[] CallsAfter(List<(Mover Mover, int Index)> movers, List<Term> components)
    {
        if (components.Count == _calls.Length)
        {
            string?[] calls = [.. _calls];
            foreach (var (mover, index) in movers)
                calls[index] = CallIn(mover.Next(), components[index]) ?? calls[index];

            return calls;
        }

        // After a fork, those before the first mover and after the last are as they were.
        var first = movers.Min(each => each.Index);
        var later = _calls[(movers.Max(each => each.Index) + 1)..];
        return [.. _calls[..first], .. components[first..^later.Length].Select(_narrator.CallName), .. later];
    }

    private string? CallIn(Term next, Term component) =>
        next.Kind is TermKind.Call or TermKind.Delta ? _narrator.PrintArrival(next) : _narrator.CallName(component);
}
