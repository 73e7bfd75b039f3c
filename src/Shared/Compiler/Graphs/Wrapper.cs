using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Compiler.Graphs;

/// <summary>
/// A transition system that is made from others. By itself it changes nothing of the first, so each kind overrides just
/// what it does change.
/// </summary>
internal abstract class Wrapper(params TransitionSystem[] inner) : TransitionSystem
{
    public TransitionSystem[] Inner { get; } = inner;

    public sealed override Source[] Sources { get; } = [.. inner.SelectMany(each => each.Sources)];

    public sealed override IEnumerable<Wrapper> Wrappers => Inner.SelectMany(each => each.Wrappers).Append(this);

    public override StateShape Shape => Inner[0].Shape;

    public override LabelTable Labels => Inner[0].Labels;

    public override bool KeepsShortestPaths => Inner.All(each => each.KeepsShortestPaths);

    public override ulong[][] Seeds() => Inner[0].Seeds();

    public override StateTest NewTest(Expr atom) => Inner[0].NewTest(atom);

    public override StateTest NewTest(TagTest tag) => Inner[0].NewTest(tag);

    public override (int Side, ulong[] State) Unwrap(ulong[] state) => Inner[0].Unwrap(state);

    public override Walk Unwrap(Walk walk) => Inner[0].Unwrap(walk);

    public override Row Wrap(int side, Row state, Successors buffer) => Inner[0].Wrap(side, state, buffer);
}
