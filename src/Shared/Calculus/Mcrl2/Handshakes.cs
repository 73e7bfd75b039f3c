using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>The communication function. mCRL2 allows an action in one pair only, so one that is in more has a copy for each.</summary>
internal sealed class Handshakes
{
    private readonly Mcrl2Names _names;
    private readonly Model _model;
    private readonly ILookup<int, int> _partners;
    private string? _internal;

    public Handshakes(Model model, Mcrl2Names names) =>
        (_model, _names, _partners) = (
            model,
            names,
            model.Communications.Keys.Order().ToLookup(k => k.Item1, k => k.Item2)
        );

    /// <summary>Stands for <c>tau</c> until it is hidden outside the <c>allow</c>: a real one would merge with other steps.</summary>
    public string Internal => _internal ??= _names.Generated("internal");

    public bool UsesInternal => _internal is not null;

    public IEnumerable<string> Pairs =>
        _model
            .Communications.Where(c => c.Key.Item1 <= c.Key.Item2)
            .OrderBy(c => c.Key)
            .Select(c => $"{For(c.Key.Item1, c.Key.Item2)} | {For(c.Key.Item2, c.Key.Item1)} -> {Name(c.Value)}");

    /// <summary>The action itself, and then its copies.</summary>
    public IEnumerable<string> CopiesOf(int action) =>
        _partners[action].Select(partner => For(action, partner)).Prepend(Name(action)).Distinct();

    private string Name(int action) => _names.Behaviour(_model.Actions[action].Name);

    private string For(int action, int partner) =>
        _partners[action].Count() == 1 ? Name(action) : _names.Generated($"{Name(action)}_with_{Name(partner)}");
}
