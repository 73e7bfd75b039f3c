using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>What a global name stands for, which also fixes the type of its meaning.</summary>
internal enum SymbolKind
{
    /// <summary>An <see cref="Expr"/>.</summary>
    Constant,

    /// <summary>A value of an enumeration, as an <see cref="Expr"/>.</summary>
    Value,

    /// <summary>A <see cref="VariantCase"/>.</summary>
    Case,

    /// <summary>An <see cref="Extent"/>.</summary>
    Type,

    /// <summary>A <see cref="Terms.Variable"/>.</summary>
    Variable,

    /// <summary>Its number in the model.</summary>
    Action,

    /// <summary>Its number in the model.</summary>
    Process,

    /// <summary>A <see cref="Terms.Function"/>.</summary>
    Function,

    /// <summary>A <see cref="NamedBlock"/>.</summary>
    Block,
}

internal sealed record VariantCase(Sort Variant, int Number)
{
    /// <summary>It has the name and the fields of the case.</summary>
    public Sort Record => Variant.Cases[Number];
}

/// <summary>Binding met something whose own fault is already reported.</summary>
internal sealed class AlreadyReportedException : Exception;

/// <summary>A global name. Its meaning is worked out on first use, since declarations come in any order.</summary>
internal sealed class Symbol(SymbolKind kind, Token name, Func<object> define)
{
    private bool _hasStarted;
    private bool _hasFailed;

    public SymbolKind Kind { get; } = kind;

    public Token Name { get; } = name;

    /// <summary>Null unless it has been worked out, without a fault.</summary>
    public object? KnownMeaning { get; private set; }

    public string Description =>
        Kind switch
        {
            SymbolKind.Action => "an action",
            SymbolKind.Value => "an enumeration value",
            SymbolKind.Case => "a case of a variant",
            _ => $"a {Kind.ToString().ToLowerInvariant()}",
        };

    /// <param name="use">Where a circular definition is reported.</param>
    public T Meaning<T>(Location use)
    {
        if (KnownMeaning is not null)
            return (T)KnownMeaning;
        if (_hasFailed)
            throw new AlreadyReportedException();
        if (_hasStarted)
        {
            var why = Kind is SymbolKind.Function or SymbolKind.Block ? $"; {Description} cannot be recursive" : "";
            throw new ModelException(use, $"'{Name.Text}' is defined in terms of itself{why}");
        }

        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new ModelException(use, "too many declarations depend on each other in a row");

        _hasStarted = true;
        try
        {
            KnownMeaning = define();
            return (T)KnownMeaning;
        }
        finally
        {
            _hasFailed = KnownMeaning is null;
        }
    }
}
