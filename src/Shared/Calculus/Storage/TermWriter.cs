using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Storage;

/// <summary>
/// Writes terms and expressions, for <see cref="TermReader"/>. The full form keeps positions, and refers back to a node
/// that it has written. The canonical form does neither, so equal terms give equal bytes.
/// </summary>
internal sealed class TermWriter(BinaryWriter writer, Model model, bool canonical = false)
{
    private readonly Dictionary<object, int> _written = new(ReferenceEqualityComparer.Instance);

    public static byte[] Canonical(Model model, Term term)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        new TermWriter(writer, model, canonical: true).Write(term);
        return bytes.ToArray();
    }

    public void Write(Term term) => Shared(term, () =>
        {
            writer.Numbers((long)term.Kind, term.Symbol);
            writer.List(term.Data, Write);
            writer.List(term.Parts, Write);
            Write(term.At);
        });

    public void Write(Expr e) => Shared(e, () =>
        {
            writer.Numbers((long)e.Op, model.Sorts.IndexOf(e.Sort), e.Value);
            writer.List(e.Operands, Write);
            Write(e.At);
            if (e.Op is Op.Cell or Op.Element)
                writer.Number(e.Variable!.Index);
        });

    private void Write(Location at)
    {
        if (canonical)
            return;
        writer.Write(at.Source is not null);
        if (at.Source is not { } source)
            return;
        Shared(source, () =>
        {
            writer.Write(source.Name);
            writer.Write(source.Text);
        });
        writer.Numbers(at.Start, at.Length);
    }

    // Zero announces a new node; any other number names a node that is already written, counting from 1.
    private void Shared(object node, Action write)
    {
        var known = _written.GetValueOrDefault(node);
        if (!canonical)
            writer.Number(known);
        if (known != 0)
            return;
        write();
        if (!canonical)
            _written[node] = _written.Count + 1;
    }
}
