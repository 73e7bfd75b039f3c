using System.Collections.Immutable;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Cases;

/// <summary>A result that depends on the unknowns of a term, as a tree of conditions on them.</summary>
internal abstract record Decision<T>
{
    /// <summary>
    /// Each result, with the conditions under which it is the one, in the order that they are tested.
    /// </summary>
    public IEnumerable<(ImmutableList<Expr> Conditions, T Result)> Cases()
    {
        var pending = new Stack<(ImmutableList<Expr> Conditions, Decision<T> Tree)>([([], this)]);
        while (pending.TryPop(out var next))
        {
            if (next.Tree is not Branch branch)
            {
                yield return (next.Conditions, ((Leaf)next.Tree).Result);
                continue;
            }

            pending.Push((next.Conditions.Add(Folding.Not(branch.Condition)), branch.Otherwise));
            pending.Push((next.Conditions.Add(branch.Condition), branch.Then));
        }
    }

    public Decision<TOther> Select<TOther>(Func<T, TOther> map) =>
        this is Branch branch
            ? new Decision<TOther>.Branch(branch.Condition, branch.Then.Select(map), branch.Otherwise.Select(map))
            : new Decision<TOther>.Leaf(map(((Leaf)this).Result));

    public sealed record Leaf(T Result) : Decision<T>;

    /// <param name="Condition">It is no run-time error where the conditions above it have led here.</param>
    public sealed record Branch(Expr Condition, Decision<T> Then, Decision<T> Otherwise) : Decision<T>;
}
