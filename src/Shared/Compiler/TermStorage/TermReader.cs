using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.TermStorage;

/// <summary>Reads what <see cref="TermWriter"/> wrote, now or in an earlier version.</summary>
internal sealed class TermReader(
    BinaryReader reader,
    Model model,
    ProgramVersion version,
    TermForm form = TermForm.Full
)
{
    private readonly List<object> _nodes = [];

    /// <summary>The canonical form of what the first version could express has not changed.</summary>
    public static Term Canonical(Model model, ReadOnlySpan<byte> bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes.ToArray()));
        return new TermReader(reader, model, ProgramVersion.Current, TermForm.Canonical).Term();
    }

    public Term Term() => Shared(NewTerm);

    public Expr Expr() => Shared(NewExpr);

    public Location Location()
    {
        if (form == TermForm.Canonical || !reader.ReadBoolean())
            return default;

        var source = Shared(NewSource);
        return new Location(source, Start: reader.Int(), Length: reader.Int());
    }

    private Term NewTerm() =>
        new(
            kind: (TermKind)reader.Int(),
            symbol: reader.Int(),
            data: reader.List(Expr),
            parts: reader.List(Term),
            at: Location()
        )
        {
            Name = Name(),
        };

    private Expr NewExpr()
    {
        var op = (Op)reader.Int();
        var sort = reader.ReadSort(model);
        var value = op == Op.Constant ? reader.ReadValue(sort) : reader.Number();
        var operands = reader.List(Expr);
        var at = Location();
        var name = Name();
        switch (op)
        {
            case Op.Constant:
                return Calculus.Terms.Expr.Constant(sort, value, at);
            case Op.Cell or Op.Element:
                return new Expr(op, sort, value.Number, operands, at, model.Variables[reader.Int()]);
            case Op.Call:
                return Calculus.Terms.Expr.Call(model.Functions[(int)value.Number], operands, at);
            // The first version had only scalars, and did not store the ranges of locals.
            case Op.Local when version == ProgramVersion.Scalars:
                var widest = sort == Sort.Integer ? new ScalarDomain(sort, long.MinValue, long.MaxValue) : sort.Least;
                return Calculus.Terms.Expr.Local(widest, (int)value.Number, at, name);
            case var _ when Operators.Of(op).Domain is null:
                return Calculus.Terms.Expr.Typed(op, reader.ReadDomain(model), value.Number, operands, at, name);
            default:
                return new Expr(op, sort, value.Number, operands, at) { Name = name };
        }
    }

    private string? Name() =>
        form == TermForm.Full && version >= ProgramVersion.Data ? reader.Optional(reader.ReadString) : null;

    private SourceText NewSource() =>
        new(name: reader.ReadString(), text: reader.ReadString())
        {
            IsImported = version >= ProgramVersion.Starts && reader.ReadBoolean(),
        };

    private T Shared<T>(Func<T> read)
        where T : class
    {
        if (form == TermForm.Canonical)
            return read();

        var reference = reader.Int();
        if (reference != TermWriter.NewNode)
            return (T)_nodes[reference - 1];

        var node = read();
        _nodes.Add(node);
        return node;
    }
}
