using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Terms;

namespace GlobalVars.Calculus.Storage;

/// <summary>The stored form of a lowered model. Each writer stands beside its reader.</summary>
internal static class ModelFormat
{
    public static void Write(BinaryWriter w, LoweredModel program)
    {
        var terms = new TermWriter(w, program.Model);
        WriteSignature(w, program.Model);
        w.List(program.Model.Processes, process =>
        {
            w.Write(process.Name);
            w.List(process.Parameters, p =>
            {
                w.Write(p.Name);
                terms.Write(p.Low);
                terms.Write(p.High);
            });
            terms.Write(process.Body);
        });
        terms.Write(program.Start);
        w.List(program.Cells, field => WriteField(w, field));
        w.Number(program.Bits);
        w.Write(program is PackedModel);
        if (program is not PackedModel packed)
        {
            w.List(((TermModel)program).Listed, terms.Write);
            return;
        }
        w.List(packed.Components, component =>
        {
            WriteField(w, component.Field);
            w.List(component.States, terms.Write);
        });
        w.List(packed.Rules, rule => WriteRule(w, terms, rule));
    }

    public static LoweredModel Read(BinaryReader r)
    {
        var model = ReadSignature(r);
        var terms = new TermReader(r, model);
        model.Processes.AddRange(
            r.List(() =>
                new ProcessDefinition(
                    r.ReadString(),
                    r.List(() => new Parameter(r.ReadString(), terms.Expr(), terms.Expr())),
                    terms.Term()
                )
            )
        );
        var (start, cells, bits) = (terms.Term(), r.List(() => ReadField(r)), r.Int());
        return r.ReadBoolean()
            ? new PackedModel(
                model,
                start,
                cells,
                bits,
                r.List(() => new Component(ReadField(r), r.List(terms.Term))),
                r.List(() => ReadRule(r, terms))
            )
            : new TermModel(model, start, cells, bits, r.List(terms.Term));
    }

    private static void WriteSignature(BinaryWriter w, Model model)
    {
        void Domain(Domain d) => w.Numbers(model.Sorts.IndexOf(d.Sort), d.Low, d.High);
        w.List(model.Sorts[2..], sort =>
        {
            w.Write(sort.Name);
            w.List(sort.Values!, w.Write);
        });
        w.List(model.Variables, variable =>
        {
            w.Write(variable.Name);
            w.List(variable.Axes, Domain);
            Domain(variable.Domain);
            w.List(model.InitialValues.GetRange(variable.FirstCell, variable.CellCount), w.Number);
        });
        w.List(model.Actions, action =>
        {
            w.Write(action.Name);
            w.List(action.Parameters, Domain);
        });
        w.List(model.Communications, c => w.Numbers(c.Key.Item1, c.Key.Item2, c.Value));
        w.List(model.NameSets, set =>
        {
            w.List(set.Actions, a => w.Number(a));
            w.List(set.Variables, v => w.Number(v));
        });
    }

    private static Model ReadSignature(BinaryReader r)
    {
        var model = new Model();
        Domain Domain() => new(model.Sorts[r.Int()], r.Number(), r.Number());
        model.Sorts.AddRange(r.List(() => new Sort(r.ReadString(), r.List(r.ReadString))));
        r.List(() => model.AddVariable(r.ReadString(), r.List(Domain), Domain(), r.List(r.Number)));
        model.Actions.AddRange(r.List(() => new ActionSymbol(r.ReadString(), r.List(Domain))));
        r.List(() => model.Communications[(r.Int(), r.Int())] = r.Int());
        model.NameSets.AddRange(r.List(() => new NameSet(r.List(r.Int), r.List(r.Int))));
        return model;
    }

    private static void WriteField(BinaryWriter w, Field field) =>
        w.Numbers(field.Word, field.Shift, field.Bits, field.Low);

    private static Field ReadField(BinaryReader r) => new(r.Int(), r.Int(), r.Int(), r.Number());

    private static void WriteRule(BinaryWriter w, TermWriter terms, Rule rule)
    {
        terms.Write(rule.Step.Guard);
        w.Numbers((long)rule.Step.Kind, rule.Step.Symbol);
        w.List(rule.Step.Data, terms.Write);
        w.Numbers((long)rule.Step.Visibility, rule.Move.Component, rule.Move.From, rule.Move.To);
        w.Write(rule.Partner is not null);
        if (rule.Partner is { } partner)
            w.Numbers(partner.Component, partner.From, partner.To);
    }

    private static Rule ReadRule(BinaryReader r, TermReader terms)
    {
        Move Move() => new(r.Int(), r.Int(), r.Int());
        var step = new Step(terms.Expr(), (TermKind)r.Int(), r.Int(), r.List(terms.Expr), (Visibility)r.Int());
        return new Rule(step, Move(), r.ReadBoolean() ? Move() : null);
    }
}
