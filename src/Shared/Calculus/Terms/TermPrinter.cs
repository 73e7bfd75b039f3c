using System.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>Prints ground terms in the syntax of the language, for people: a long term is cut off.</summary>
internal sealed class TermPrinter
{
    private const int MaxLength = 4000;

    private readonly StringBuilder _out = new();
    private readonly Model _model;
    private readonly Func<Term, Term?> _callFor;

    private TermPrinter(Model model, Func<Term, Term?> callFor) => (_model, _callFor) = (model, callFor);

    /// <param name="callFor">A call to show in place of a subterm that is its body.</param>
    public static string Print(Model model, Term term, Func<Term, Term?>? callFor = null)
    {
        var printer = new TermPrinter(model, callFor ?? (_ => null));
        printer.Write(term, 0);
        return printer._out.Length > MaxLength ? printer._out.ToString(0, MaxLength) + "…" : printer._out.ToString();
    }

    private static (string Symbol, int Level) Infix(Op op) =>
        op switch
        {
            Op.Or => (" || ", 1),
            Op.And => (" && ", 2),
            Op.Equal => (" = ", 4),
            Op.NotEqual => (" != ", 4),
            Op.Less => (" < ", 4),
            Op.LessOrEqual => (" <= ", 4),
            Op.Greater => (" > ", 4),
            Op.GreaterOrEqual => (" >= ", 4),
            Op.Add => (" + ", 5),
            Op.Subtract => (" - ", 5),
            Op.Multiply => (" * ", 6),
            Op.Divide => (" div ", 6),
            Op.Modulo => (" mod ", 6),
            _ => ("", op == Op.Not ? 3 : 7),
        };

    private void Write(Term term, int context)
    {
        if (_out.Length > MaxLength)
            return;
        term = _callFor(term) ?? term;
        switch (term.Kind)
        {
            case TermKind.Choice or TermKind.Parallel:
                var level = term.Kind == TermKind.Choice ? 0 : 1;
                List(
                    level < context ? "(" : "",
                    level == 0 ? " + " : " || ",
                    level < context ? ")" : "",
                    term.Parts,
                    p => Write(p, level + 1)
                );
                return;
            case TermKind.Encap or TermKind.Hide:
                var set = _model.NameSets[term.Symbol];
                var names = set
                    .Actions.Select(a => _model.Actions[a].Name)
                    .Concat(set.Variables.Select(v => _model.Variables[v].Name));
                List(
                    $"{(term.Kind == TermKind.Hide ? "hide" : "encap")}({{{string.Join(", ", names)}}}, ",
                    "",
                    ")",
                    term.Parts,
                    p => Write(p, 0)
                );
                return;
            case TermKind.Guard:
                List("(", "", ") -> ", term.Data, e => Write(e, 0));
                Write(term.Body, 2);
                return;
            case TermKind.Assign:
                Indexed("assign(" + _model.Variables[term.Symbol].Name, term.Data[..^1]);
                List(", ", "", ")", term.Data[^1..], e => Write(e, 0));
                break;
            case TermKind.Action or TermKind.Call:
                _out.Append(
                    term.Kind == TermKind.Call ? _model.Processes[term.Symbol].Name : _model.Actions[term.Symbol].Name
                );
                if (term.Data.Length > 0)
                    List("(", ", ", ")", term.Data, e => Write(e, 0));
                break;
            default:
                _out.Append(term.Kind == TermKind.Tau ? "tau" : "delta");
                break;
        }
        if (term.IsPrefix)
            List(".", "", "", term.Parts, p => Write(p, 2));
    }

    private void Write(Expr e, int context)
    {
        if (_out.Length > MaxLength)
            return;
        var (symbol, level) = Infix(e.Op);
        if (level < context)
            _out.Append('(');
        if (e.Op == Op.Constant)
            _out.Append(e.Sort.Spell(e.Value));
        else if (e.Op == Op.Cell)
            _out.Append(_model.SpellCell((int)e.Value));
        else if (e.Op == Op.Element)
            Indexed(e.Variable!.Name, e.Operands);
        else if (e.Op is Op.Not or Op.Negate)
            List(e.Op == Op.Not ? "!" : "-", "", "", e.Operands, o => Write(o, 7));
        else if (symbol.Length > 0)
            List("", symbol, "", e.Operands, o => Write(o, level + 1));
        else
            List(e.Op.ToString().ToLowerInvariant() + "(", ", ", ")", e.Operands, o => Write(o, 0));
        if (level < context)
            _out.Append(')');
    }

    private void Indexed(string name, Expr[] indices)
    {
        _out.Append(name);
        if (indices.Length > 0)
            List("[", "][", "]", indices, e => Write(e, 0));
    }

    private void List<T>(string open, string separator, string close, T[] items, Action<T> write)
    {
        _out.Append(open);
        for (var i = 0; i < items.Length && _out.Length <= MaxLength; i++)
        {
            if (i > 0)
                _out.Append(separator);
            write(items[i]);
        }
        _out.Append(close);
    }
}
