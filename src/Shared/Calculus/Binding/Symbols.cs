using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>The one namespace of a model, and the errors found while binding against it.</summary>
internal sealed class Symbols
{
    private readonly Dictionary<string, Symbol> _byName = [];
    private readonly List<Diagnostic> _errors = [];

    /// <summary>Null unless an editor asks.</summary>
    public InferredTypes? Inferred { get; init; }

    public IEnumerable<Symbol> All => _byName.Values;

    public DeclaredNames Names =>
        new(_byName.ContainsKey, name => Find(name)?.Kind is SymbolKind.Function or SymbolKind.Type);

    public Symbol? Find(string name) => _byName.GetValueOrDefault(name);

    /// <summary>The scope within a parameter's or a binder's reach.</summary>
    public Scope Enter(Token name, Domain domain, Scope? outer)
    {
        Inferred?.Locals[name.At] = domain;
        return new Scope(name.Text, domain, outer);
    }

    public void Declare(SymbolKind kind, Token name, Func<object> define) =>
        Attempt(() =>
        {
            if (!_byName.TryAdd(name.Text, new Symbol(kind, name, define)))
                throw DeclaredTwice(_byName[name.Text].Name, name);
        });

    /// <summary>The symbol with this name, which must be of one of the kinds.</summary>
    /// <param name="what">The kinds in words, without an article.</param>
    /// <param name="otherNames">Further names that the user may have meant.</param>
    /// <param name="habit">The hint for a name that is a word of another language.</param>
    public Symbol Resolve(
        Token name,
        string what,
        SymbolKind[] kinds,
        IEnumerable<string>? otherNames = null,
        Func<string, string>? habit = null
    )
    {
        var symbol = Find(name.Text);
        if (symbol is null)
        {
            var candidates = All.Where(s => kinds.Contains(s.Kind)).Select(s => s.Name.Text).Concat(otherNames ?? []);
            var hint = habit?.Invoke(name.Text) is { Length: > 0 } known
                ? known
                : Spelling.Suggest(name.Text, candidates);
            throw new ModelException(name.At, $"unknown {what} '{name.Text}'{hint}");
        }
        if (!kinds.Contains(symbol.Kind))
        {
            var article = what[0] == 'a' ? "an" : "a";
            throw new ModelException(name.At, $"expected {article} {what}, but '{name.Text}' is {symbol.Description}");
        }
        return symbol;
    }

    /// <summary>Runs one independent piece of binding, so that its error does not hide the others.</summary>
    public void Attempt(Action bind)
    {
        WorkBudget.Check();
        if (_errors.Count >= Limits.Diagnostics)
            return;

        try
        {
            bind();
        }
        catch (ModelException e)
        {
            _errors.AddRange(e.Diagnostics);
        }
        catch (AlreadyReportedException)
        {
            // Nothing new to say.
        }
    }

    public List<Diagnostic> TakeErrors()
    {
        var byPlace = _errors.Distinct().OrderBy(e => e.Line).ThenBy(e => e.Column);
        List<Diagnostic> errors = [.. byPlace.GroupBy(e => e.File).SelectMany(ofFile => ofFile)];
        _errors.Clear();
        return errors;
    }

    public void ThrowIfErrors()
    {
        if (_errors.Count > 0)
            throw new ModelException(TakeErrors());
    }

    // Names are not entered in the order of the text. The error belongs at the later one, and not in an imported file.
    private static ModelException DeclaredTwice(Token entered, Token rival)
    {
        var isEnteredFirst =
            entered.At.Source == rival.At.Source
                ? entered.At.Start < rival.At.Start
                : entered.At.Source!.IsImported || !rival.At.Source!.IsImported;
        var (first, second) = isEnteredFirst ? (entered, rival) : (rival, entered);
        return new ModelException(second.At, $"'{rival.Text}' is already declared on {first.At.LineInWords}");
    }
}
