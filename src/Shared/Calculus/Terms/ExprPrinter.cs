using System.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>Text for people, which is cut off when it gets long.</summary>
internal sealed class PrintedText
{
    private const int MostCharacters = 4000;

    private readonly StringBuilder _text = new();

    public bool IsFull => _text.Length > MostCharacters;

    public void Add(string piece) => _text.Append(piece);

    public void AddList<T>(T[] items, string separator, Action<T> write)
    {
        for (var i = 0; i < items.Length && !IsFull; i++)
        {
            if (i > 0)
                Add(separator);

            write(items[i]);
        }
    }

    public override string ToString() => IsFull ? _text.ToString(0, MostCharacters) + "…" : _text.ToString();
}

/// <summary>Prints expressions in the syntax of the language.</summary>
internal sealed class ExprPrinter(PrintedText text)
{
    /// <summary>A term that was read from a state has lost its names.</summary>
    public static string BoundName(string? name, int slot) => name ?? $"v{slot + 1}";

    public static string Print(Expr e)
    {
        var text = new PrintedText();
        new ExprPrinter(text).Write(e);
        return text.ToString();
    }

    public void Write(Expr e) => Write(e, Precedence.Any);

    /// <summary>The start of a <c>let</c>.</summary>
    public void WriteLet(string name, Expr value)
    {
        text.Add($"let {name} = ");
        Write(value, Precedence.Sum);
    }

    public void WriteBinder(string name, Extent extent)
    {
        text.Add(extent.Source is null ? $"{name}: " : $"{name} in ");
        if (extent.Source is { Op: Op.Subsets } subsets)
            Write(subsets);
        else if (extent.Source is { } source)
            text.AddList(source.Operands, "..", operand => Write(operand, Precedence.Sum));
        else if (extent.IsFixed)
            text.Add(extent.Hull.ToString());
        else
            text.AddList([extent.Low, extent.High], "..", bound => Write(bound, Precedence.Sum));
    }

    public void WriteApplication(string name, Expr[] arguments)
    {
        text.Add(name);
        if (arguments.Length > 0)
            WriteEnclosed("(", ", ", ")", arguments);
    }

    public void WriteElement(string name, Expr[] indices)
    {
        text.Add(name);
        if (indices.Length > 0)
            WriteEnclosed("[", "][", "]", indices);
    }

    // An operator that is looser than its context gets parentheses.
    private void Write(Expr e, Precedence context)
    {
        if (text.IsFull)
            return;

        // The source does not show these.
        while (e.Op is Op.Fit or Op.Convert or Op.Bag)
            e = e.Operands[0];

        var (_, symbol, level, _, _) = e.Operator;
        if (level < context)
            text.Add("(");

        if (symbol is not null && level is not (Precedence.Not or Precedence.Primary))
            text.AddList(e.Operands, $" {symbol} ", operand => Write(operand, level + 1));
        else if (e.Op == Op.Gather)
            WriteGenerator(e);
        else if (e.IsBinder)
            WriteBinding(e);
        else
            WritePrimary(e);

        if (level < context)
            text.Add(")");
    }

    private void WritePrimary(Expr e)
    {
        switch (e.Op)
        {
            case Op.Constant:
                text.Add(e.Sort.Spell(e.Datum));
                break;
            case Op.Local:
                text.Add(BoundName(e.Name, e.Slot));
                break;
            case Op.Cell or Op.Element:
                WriteRead(e);
                break;
            case Op.Not or Op.Negate:
                text.Add(e.Operator.Symbol!);
                Write(e.Operands[0], Precedence.Primary);
                break;
            case Op.Record:
                WriteApplication(e.Sort.Name, e.Operands);
                break;
            case Op.Case:
                WriteApplication(e.Sort.Cases[e.Value].Name, e.Operands);
                break;
            case Op.Is:
                Write(e.Operands[0], Precedence.Sum);
                text.Add($" is {e.Operands[0].Sort.Cases[e.Value].Name}");
                break;
            case Op.Field or Op.CaseField:
                Write(e.Operands[0], Precedence.Primary);
                text.Add($".{e.SelectedField.Name}");
                break;
            case Op.Index or Op.Lookup:
                Write(e.Operands[0], Precedence.Primary);
                WriteElement("", [e.Operands[1]]);
                break;
            case Op.List:
                WriteEnclosed("[", ", ", "]", e.Operands);
                break;
            case Op.Set:
                WriteEnclosed("{", ", ", "}", e.Operands);
                break;
            case Op.Map:
                text.Add("[");
                text.AddList([.. e.Sort.Key!.Values().Zip(e.Operands)], ", ", entry =>
                {
                    text.Add($"{e.Sort.Key.Spell(entry.First)} -> ");
                    Write(entry.Second);
                });
                text.Add("]");
                break;
            default:
                WriteApplication(e.Operator.Symbol ?? e.Function!.Name, e.Operands);
                break;
        }
    }

    private void WriteRead(Expr e)
    {
        var variable = e.Variable!;
        text.Add(variable.IsOfNextState ? "after(" : "");
        if (e.Op == Op.Cell)
            text.Add(variable.Spell(e.Cell));
        else
            WriteElement(variable.Name, e.Operands);

        text.Add(variable.IsOfNextState ? ")" : "");
    }

    private void WriteBinding(Expr e)
    {
        var name = BoundName(e.Name, e.Slot);
        var (before, between, after) = e.Op switch
        {
            Op.Forall => ("forall ", " . ", ""),
            Op.Exists => ("exists ", " . ", ""),
            Op.Filter => ("{", " | ", "}"),
            Op.Tabulate => ("[", " -> ", "]"),
            _ => ("", " in ", ""),
        };

        text.Add(before);
        if (e.Op == Op.Let)
            WriteLet(name, e.Operands[0]);
        else
            WriteBinder(name, e.Extent);

        text.Add(between);
        Write(e.Operands[^1]);
        text.Add(after);
    }

    private void WriteGenerator(Expr gather)
    {
        var binders = new List<Expr>();
        var body = gather;
        for (; body.Op == Op.Gather; body = body.Operands[2])
            binders.Add(body);

        static bool AddsNothing(Expr e) =>
            e.IsConstant && (e.Datum.IsScalar ? e.Value == 0 : e.Datum.Items.Length == 0);

        var (condition, part) =
            body is { Op: Op.If, Operands: [var test, var then, var otherwise] } && AddsNothing(otherwise)
                ? (test, then)
                : (null, body);
        var item = part switch
        {
            { Sort.IsScalar: true } => part,
            { Op: Op.Set or Op.List, Operands: [var only] } => only,
            { IsConstant: true, Datum.Items: [var only] } => Expr.Constant(part.Sort.Item!, only),
            _ => null,
        };
        var (open, close) = gather.Sort.Kind switch
        {
            SortKind.Set => ("{", "}"),
            SortKind.List => ("[", "]"),
            _ => ("sum(", ")"),
        };

        // Where folding has left no single item, the members of what is left get a binder of their own.
        if (item is null)
        {
            var slot = binders[^1].Slot + 1;
            var members = Extent.Over(new Expr(Op.Members, part.Sort.Item!, 0, [part]));
            item = Expr.Local(members.Hull, slot, part.At, name: null);
            binders.Add(new Expr(Op.Gather, part.Sort, slot, [members.Low, members.High, part]));
        }

        text.Add(open);
        Write(item, Precedence.Or);
        text.Add(" for ");
        text.AddList([.. binders], ", ", binder => WriteBinder(BoundName(binder.Name, binder.Slot), binder.Extent));
        if (condition is not null)
        {
            text.Add(" | ");
            Write(condition);
        }

        text.Add(close);
    }

    private void WriteEnclosed(string open, string separator, string close, Expr[] operands)
    {
        text.Add(open);
        text.AddList(operands, separator, Write);
        text.Add(close);
    }
}
