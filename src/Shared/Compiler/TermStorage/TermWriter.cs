using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Compiler.TermStorage;

internal enum TermForm
{
    /// <summary>Keeps positions and names, and refers back to a node that is already written.</summary>
    Full,

    /// <summary>Does neither, so equal terms give equal bytes.</summary>
    Canonical,
}

/// <summary>Writes terms and expressions, for <see cref="TermReader"/>.</summary>
internal sealed class TermWriter(BinaryWriter writer, Model model, TermForm form = TermForm.Full)
{
    /// <summary>Announces a node in the full form. Any other number names a written one, counting from 1.</summary>
    public const int NewNode = 0;

    private readonly Dictionary<object, int> _references = new(ReferenceEqualityComparer.Instance);

    public static byte[] Canonical(Model model, Term term)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        new TermWriter(writer, model, TermForm.Canonical).Write(term);
        return bytes.ToArray();
    }

    public void Write(Term term)
    {
        if (!BeginNode(term))
            return;
        writer.Numbers((long)term.Kind, term.Symbol);
        writer.List(term.Data, Write);
        writer.List(term.Parts, Write);
        Write(term.At);
        WriteName(term.Name);
        EndNode(term);
    }

    public void Write(Expr e)
    {
        if (!BeginNode(e))
            return;
        writer.Number((long)e.Op);
        writer.WriteSort(model, e.Sort);
        writer.WriteValue(e.IsConstant ? e.Sort : Sort.Integer, e.Datum);
        writer.List(e.Operands, Write);
        Write(e.At);
        WriteName(e.IsConstant ? null : e.Name);
        if (e.Op is Op.Cell or Op.Element)
            writer.Number(e.Variable!.Index);
        else if (e.HasDeclaredDomain)
            writer.WriteDomain(model, form == TermForm.Canonical && e.Op == Op.Local ? Loosened(e.Domain) : e.Domain);

        EndNode(e);
    }

    public void Write(Location at)
    {
        if (form == TermForm.Canonical)
            return;

        writer.Write(at.Source is not null);
        if (at.Source is not { } source)
            return;
        if (BeginNode(source))
        {
            writer.Write(source.Name);
            writer.Write(source.Text);
            writer.Write(source.IsImported);
            EndNode(source);
        }
        writer.Numbers(at.Start, at.Length);
    }

    // States are stored in the canonical form, and those of the releases without bounded sets must keep their bytes.
    private static Domain Loosened(Domain domain) =>
        domain switch
        {
            SetDomain when new SetDomain(Loosened(domain.Item!)) is { Bits: <= Limits.ValueBits } dense => dense,
            ListDomain => new ListDomain(Loosened(domain.Item!), domain.Capacity),
            OptionalDomain => OptionalDomain.Of(Loosened(domain.Item!)),
            _ => domain,
        };

    private void WriteName(string? name)
    {
        if (form == TermForm.Full)
            writer.Optional(name, writer.Write);
    }

    // False if a reference has taken the node's place.
    private bool BeginNode(object node)
    {
        if (form == TermForm.Canonical)
            return true;

        WorkBudget.Check();
        var reference = _references.GetValueOrDefault(node, NewNode);
        writer.Number(reference);
        return reference == NewNode;
    }

    private void EndNode(object node)
    {
        if (form == TermForm.Full)
            _references[node] = _references.Count + 1;
    }
}
