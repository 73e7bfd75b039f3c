namespace GlobalVars.Calculus.Terms;

/// <summary>Prints ground terms in the syntax of the language, for people: a long term is cut off.</summary>
internal sealed class TermPrinter
{
    private readonly PrintedText _text = new();
    private readonly ExprPrinter _expressions;
    private readonly Model _model;
    private readonly Func<Term, Term?> _callFor;

    private TermPrinter(Model model, Func<Term, Term?> callFor)
    {
        _expressions = new ExprPrinter(_text);
        _model = model;
        _callFor = callFor;
    }

    // How tightly an operator binds, loosest first. One that is looser than its context gets parentheses.
    private enum Level
    {
        Choice,
        Parallel,
        Unit,
    }

    /// <param name="callFor">A call to show in place of a subterm that is its body.</param>
    public static string Print(Model model, Term term, Func<Term, Term?>? callFor = null)
    {
        var printer = new TermPrinter(model, callFor ?? (_ => null));
        printer.Write(term, Level.Choice);
        return printer._text.ToString();
    }

    private static string NameBoundBy(Term binder) => ExprPrinter.BoundName(binder.Name, binder.Symbol);

    private void Write(Term term, Level context)
    {
        if (_text.IsFull)
            return;

        term = _callFor(term) ?? term;
        switch (term.Kind)
        {
            case TermKind.Choice:
                WriteComposition(term, " + ", Level.Choice, context);
                break;
            case TermKind.Parallel:
                WriteComposition(term, " || ", Level.Parallel, context);
                break;
            case TermKind.Encap or TermKind.Hide:
                WriteScope(term);
                break;
            case TermKind.Call:
                _expressions.WriteApplication(_model.Processes[term.Symbol].Name, term.Data);
                break;
            case TermKind.Delta:
                _text.Add("delta");
                break;
            default:
                WriteHead(term);
                Write(term.Body, Level.Unit);
                break;
        }
    }

    // All that stands before the body of a guard, a binder or a prefix.
    private void WriteHead(Term term)
    {
        switch (term.Kind)
        {
            case TermKind.Guard:
                _text.Add("(");
                _expressions.Write(term.Data[0]);
                _text.Add(") -> ");
                break;
            case TermKind.Let:
                _expressions.WriteLet(NameBoundBy(term), term.Data[0]);
                _text.Add(" in ");
                break;
            case TermKind.Sum or TermKind.Pick or TermKind.Par:
                _text.Add(term.Kind == TermKind.Par ? "par " : "sum ");
                _expressions.WriteBinder(NameBoundBy(term), term.Extent);
                _text.Add(" . ");
                break;
            default:
                WriteStep(term);
                _text.Add(".");
                break;
        }
    }

    private void WriteComposition(Term term, string infix, Level level, Level context)
    {
        if (level < context)
            _text.Add("(");

        _text.AddList(term.Parts, infix, part => Write(part, level + 1));
        if (level < context)
            _text.Add(")");
    }

    private void WriteScope(Term term)
    {
        var set = _model.NameSets[term.Symbol];
        var actions = set.Actions.Select(a => _model.Actions[a].Name);
        var variables = set.Variables.Select(v => _model.Variables[v].Name);

        _text.Add(term.Kind == TermKind.Hide ? "hide({" : "encap({");
        _text.Add(string.Join(", ", actions.Concat(variables)));
        _text.Add("}, ");
        Write(term.Body, Level.Choice);
        _text.Add(")");
    }

    private void WriteStep(Term prefix)
    {
        switch (prefix.Kind)
        {
            case TermKind.Action:
                _expressions.WriteApplication(_model.Actions[prefix.Symbol].Name, prefix.Data);
                _text.Add(prefix.Statements is null ? "" : " ");
                break;
            case TermKind.Assign:
                _text.Add("assign(");
                _expressions.WriteElement(_model.Variables[prefix.Symbol].Name, prefix.Data[..^1]);
                _text.Add(", ");
                _expressions.Write(prefix.Data[^1]);
                _text.Add(")");
                break;
            default:
                _text.Add(prefix.Statements is null ? "tau" : "");
                break;
        }

        if (prefix.Statements is { } block)
            WriteBlock(block);
    }

    private void WriteBlock(Term block)
    {
        _text.Add("{ ");
        WriteStatement(block);
        _text.Add(block.Parts.Length == 0 ? "}" : " }");
    }

    private void WriteStatement(Term statement)
    {
        switch (statement.Kind)
        {
            case TermKind.Store:
                _text.AddList(statement.Data, " := ", _expressions.Write);
                break;
            case TermKind.Assert:
                _text.Add("assert ");
                _expressions.Write(statement.Data[0]);
                break;
            case TermKind.Let:
                _expressions.WriteLet(NameBoundBy(statement), statement.Data[0]);
                _text.Add(statement.Body.Parts.Length == 0 ? "" : "; ");
                WriteStatement(statement.Body);
                break;
            case TermKind.For:
                _text.Add("for ");
                _expressions.WriteBinder(NameBoundBy(statement), statement.Extent);
                _text.Add(" ");
                WriteBlock(statement.Body);
                break;
            case TermKind.If:
                _text.Add("if ");
                _expressions.Write(statement.Data[0]);
                _text.Add(" ");
                _text.AddList(
                    statement.Parts[1].Parts.Length == 0 ? [statement.Body] : statement.Parts,
                    " else ",
                    WriteBlock
                );
                break;
            default:
                _text.AddList(statement.Parts, "; ", WriteStatement);
                break;
        }
    }
}
