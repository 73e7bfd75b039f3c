using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

internal enum SymbolKind
{
    Constant,
    Value,
    Type,
    Variable,
    Action,
    Process,
}

/// <summary>Binding met something whose own fault is already reported.</summary>
internal sealed class AlreadyReportedException : Exception;

/// <summary>A global name. Its meaning is worked out on first use, since declarations come in any order.</summary>
internal sealed class Symbol(SymbolKind kind, Token name, Func<object> define)
{
    private object? _meaning;
    private bool _started;
    private bool _failed;

    public SymbolKind Kind { get; } = kind;

    public Token Name { get; } = name;

    public string Description =>
        Kind switch
        {
            SymbolKind.Action => "an action",
            SymbolKind.Value => "an enumeration value",
            _ => $"a {Kind.ToString().ToLowerInvariant()}",
        };

    public T Meaning<T>(Location use)
    {
        if (_meaning is not null)
            return (T)_meaning;
        if (_failed)
            throw new AlreadyReportedException();
        if (_started)
            throw new ModelException(use, $"'{Name.Text}' is defined in terms of itself");
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new ModelException(use, "too many declarations depend on each other in a row");
        _started = true;
        try
        {
            return (T)(_meaning = define());
        }
        finally
        {
            _failed = _meaning is null;
        }
    }
}

/// <summary>The one namespace of a model, and the errors found while binding against it.</summary>
internal sealed class Symbols
{
    private readonly Dictionary<string, Symbol> _byName = [];
    private readonly List<Diagnostic> _errors = [];

    public IEnumerable<Symbol> All => _byName.Values;

    public Symbol? Find(string name) => _byName.GetValueOrDefault(name);

    public void Declare(SymbolKind kind, Token name, Func<object> define) =>
        Attempt(() =>
        {
            if (_byName.TryAdd(name.Text, new Symbol(kind, name, define)))
                return;
            var other = _byName[name.Text];
            var (first, second) =
                other.Name.At.Start < name.At.Start || other.Name.At.Source != name.At.Source
                    ? (other.Name, name)
                    : (name, other.Name);
            throw new ModelException(
                second.At,
                $"'{name.Text}' is already declared on line {first.At.Source!.Locate(first.At.Start).Line}"
            );
        });

    /// <param name="what">The kinds in words, without an article.</param>
    public Symbol Resolve(Token name, string what, SymbolKind[] kinds, IEnumerable<string>? alsoNear = null)
    {
        var symbol = Find(name.Text);
        if (symbol is not null && kinds.Contains(symbol.Kind))
            return symbol;
        var near = All.Where(s => kinds.Contains(s.Kind)).Select(s => s.Name.Text).Concat(alsoNear ?? []);
        throw new ModelException(
            name.At,
            symbol is null
                ? $"unknown {what} '{name.Text}'{Spelling.Suggest(name.Text, near)}"
                : $"expected {(what[0] == 'a' ? "an" : "a")} {what}, but '{name.Text}' is {symbol.Description}"
        );
    }

    /// <summary>Runs one independent piece of binding, so that its error does not hide the others.</summary>
    public void Attempt(Action bind)
    {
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
        catch (AlreadyReportedException) { }
    }

    public void ThrowIfErrors()
    {
        if (_errors.Count == 0)
            return;
        List<Diagnostic> errors = [.. _errors.Distinct().OrderBy(e => e.Line).ThenBy(e => e.Column)];
        _errors.Clear();
        throw new ModelException(errors);
    }
}
