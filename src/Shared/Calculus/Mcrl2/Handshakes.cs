using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// The communication function. mCRL2 allows an action in one pair only, so one that is in more has a copy for each.
/// </summary>
internal sealed class Handshakes(Model model, Mcrl2Names names)
{
    private readonly ILookup<int, int> _partners = model
        .Communications.Keys.Order()
        .ToLookup(pair => pair.Action, pair => pair.Partner);
    private string? _internal;

    /// <summary>
    /// Stands for <c>tau</c> until it is hidden outside the <c>allow</c>: a real one would merge with other steps.
    /// </summary>
    public string Internal => _internal ??= names.Generated("internal");

    /// <summary><see cref="Internal"/> if it has been asked for, and else nothing.</summary>
    public string[] UsedInternal => _internal is null ? [] : [_internal];

    /// <summary>The entries for <c>comm</c>.</summary>
    public IEnumerable<string> Pairs =>
        from entry in model.Communications
        let pair = entry.Key
        where pair.Action <= pair.Partner
        orderby pair
        select $"{CopyFor(pair.Action, pair.Partner)} | {CopyFor(pair.Partner, pair.Action)} -> {Name(entry.Value)}";

    /// <summary>The action itself, and then its copies.</summary>
    public IEnumerable<string> CopiesOf(int action) =>
        _partners[action].Select(partner => CopyFor(action, partner)).Prepend(Name(action)).Distinct();

    private string Name(int action) => names.Behaviour(model.Actions[action].Name);

    private string CopyFor(int action, int partner) =>
        _partners[action].Count() == 1 ? Name(action) : names.Generated($"{Name(action)}_with_{Name(partner)}");
}
