using System.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>Prints ground terms in the syntax of the language, for people: a long term is cut off.</summary>
internal sealed class TermPrinter
{
    private const int MostCharacters = 4000;

    private readonly StringBuilder _out = new();
    private readonly Model _model;
    private readonly Func<Term, Term?> _callFor;

    private TermPrinter(Model model, Func<Term, Term?> callFor)
    {
        _model = model;
        _callFor = callFor;
    }

    // How tightly an operator binds, loosest first. One that is looser than its context gets parentheses.
    private enum TermLevel
    {
        Choice,
        Parallel,
        Unit,
    }

    private enum ExprLevel
    {
        Any,
        Or,
        And,
        Not,
        Comparison,
        Sum,
        Product,
        Primary,
    }

    private bool IsFull => _out.Length > MostCharacters;

    /// <param name="callFor">A call to show in place of a subterm that is its body.</param>
    public static string Print(Model model, Term term, Func<Term, Term?>? callFor = null)
    {
        var printer = new TermPrinter(model, callFor ?? (_ => null));
        printer.Write(term, TermLevel.Choice);
        return printer.IsFull ? printer._out.ToString(0, MostCharacters) + "…" : printer._out.ToString();
    }

    private static (string? Infix, ExprLevel Level) Notation(Op op) =>
        op switch
        {
            Op.Or => (" || ", ExprLevel.Or),
            Op.And => (" && ", ExprLevel.And),
            Op.Not => (null, ExprLevel.Not),
            Op.Equal => (" = ", ExprLevel.Comparison),
            Op.NotEqual => (" != ", ExprLevel.Comparison),
            Op.Less => (" < ", ExprLevel.Comparison),
            Op.LessOrEqual => (" <= ", ExprLevel.Comparison),
            Op.Greater => (" > ", ExprLevel.Comparison),
            Op.GreaterOrEqual => (" >= ", ExprLevel.Comparison),
            Op.Add => (" + ", ExprLevel.Sum),
            Op.Subtract => (" - ", ExprLevel.Sum),
            Op.Multiply => (" * ", ExprLevel.Product),
            Op.Divide => (" div ", ExprLevel.Product),
            Op.Modulo => (" mod ", ExprLevel.Product),
            _ => (null, ExprLevel.Primary),
        };

    private void Write(Term term, TermLevel context)
    {
        if (IsFull)
            return;

        term = _callFor(term) ?? term;
        switch (term.Kind)
        {
            case TermKind.Choice:
                WriteComposition(term, " + ", TermLevel.Choice, context);
                break;
            case TermKind.Parallel:
                WriteComposition(term, " || ", TermLevel.Parallel, context);
                break;
            case TermKind.Encap or TermKind.Hide:
                WriteScope(term);
                break;
            case TermKind.Guard:
                _out.Append('(');
                Write(term.Data[0], ExprLevel.Any);
                _out.Append(") -> ");
                Write(term.Body, TermLevel.Unit);
                break;
            case TermKind.Call:
                WriteApplication(_model.Processes[term.Symbol].Name, term.Data);
                break;
            case TermKind.Action or TermKind.Assign or TermKind.Tau:
                WriteStep(term);
                _out.Append('.');
                Write(term.Body, TermLevel.Unit);
                break;
            default:
                _out.Append("delta");
                break;
        }
    }

    private void WriteComposition(Term term, string infix, TermLevel level, TermLevel context)
    {
        if (level < context)
            _out.Append('(');
        WriteList(term.Parts, infix, part => Write(part, level + 1));
        if (level < context)
            _out.Append(')');
    }

    private void WriteScope(Term term)
    {
        var set = _model.NameSets[term.Symbol];
        var actions = set.Actions.Select(a => _model.Actions[a].Name);
        var variables = set.Variables.Select(v => _model.Variables[v].Name);
        _out.Append(term.Kind == TermKind.Hide ? "hide({" : "encap({");
        _out.AppendJoin(", ", actions.Concat(variables));
        _out.Append("}, ");
        Write(term.Body, TermLevel.Choice);
        _out.Append(')');
    }

    private void WriteStep(Term prefix)
    {
        switch (prefix.Kind)
        {
            case TermKind.Action:
                WriteApplication(_model.Actions[prefix.Symbol].Name, prefix.Data);
                break;
            case TermKind.Assign:
                _out.Append("assign(");
                WriteElement(_model.Variables[prefix.Symbol].Name, prefix.Data[..^1]);
                _out.Append(", ");
                Write(prefix.Data[^1], ExprLevel.Any);
                _out.Append(')');
                break;
            default:
                _out.Append("tau");
                break;
        }
    }

    private void Write(Expr e, ExprLevel context)
    {
        if (IsFull)
            return;

        var (infix, level) = Notation(e.Op);
        if (level < context)
            _out.Append('(');
        switch (e.Op)
        {
            case Op.Constant:
                _out.Append(e.Sort.Spell(e.Value));
                break;
            case Op.Cell:
                _out.Append(_model.SpellCell(e.Cell));
                break;
            case Op.Element:
                WriteElement(e.Variable!.Name, e.Operands);
                break;
            case Op.Not or Op.Negate:
                _out.Append(e.Op == Op.Not ? '!' : '-');
                Write(e.Operands[0], ExprLevel.Primary);
                break;
            case var _ when infix is not null:
                WriteList(e.Operands, infix, operand => Write(operand, level + 1));
                break;
            default:
                WriteApplication(e.Op.ToString().ToLowerInvariant(), e.Operands);
                break;
        }
        if (level < context)
            _out.Append(')');
    }

    private void WriteApplication(string name, Expr[] arguments) => WriteNamed(name, "(", ", ", ")", arguments);

    private void WriteElement(string name, Expr[] indices) => WriteNamed(name, "[", "][", "]", indices);

    private void WriteNamed(string name, string open, string separator, string close, Expr[] operands)
    {
        _out.Append(name);
        if (operands.Length == 0)
            return;

        _out.Append(open);
        WriteList(operands, separator, operand => Write(operand, ExprLevel.Any));
        _out.Append(close);
    }

    private void WriteList<T>(T[] items, string separator, Action<T> write)
    {
        for (var i = 0; i < items.Length && !IsFull; i++)
        {
            if (i > 0)
                _out.Append(separator);
            write(items[i]);
        }
    }
}
