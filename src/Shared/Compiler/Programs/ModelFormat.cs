using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.Programs;

/// <summary>The stored form of a lowered model. Each writer stands beside its reader.</summary>
internal static class ModelFormat
{
    public static void Write(BinaryWriter writer, LoweredModel program)
    {
        var terms = new TermWriter(writer, program.Model);
        WriteSignature(writer, program.Model);
        writer.List(program.Model.Processes, process => WriteProcess(writer, terms, process));
        terms.Write(program.Start);
        writer.List(program.Cells, field => WriteField(writer, field));
        writer.Number(program.Bits);

        writer.Write(program is PackedModel);
        if (program is not PackedModel packed)
        {
            writer.List(((TermModel)program).Listed, terms.Write);
            return;
        }
        writer.List(packed.Components, component => WriteComponent(writer, terms, component));
        writer.List(packed.Rules, rule => WriteRule(writer, terms, rule));
    }

    public static LoweredModel Read(BinaryReader reader)
    {
        var model = ReadSignature(reader);
        var terms = new TermReader(reader, model);
        model.Processes.AddRange(reader.List(() => ReadProcess(reader, terms)));
        var start = terms.Term();
        var cells = reader.List(() => ReadField(reader));
        var bits = reader.Int();

        var isPacked = reader.ReadBoolean();
        if (!isPacked)
            return new TermModel(model, start, cells, bits, listed: reader.List(terms.Term));

        var components = reader.List(() => ReadComponent(reader, terms));
        var rules = reader.List(() => ReadRule(reader, terms));
        return new PackedModel(model, start, cells, bits, components, rules);
    }

    private static void WriteSignature(BinaryWriter writer, Model model)
    {
        void WriteDomain(Domain domain) => writer.Numbers(model.Sorts.IndexOf(domain.Sort), domain.Low, domain.High);

        void WriteSort(Sort sort)
        {
            writer.Write(sort.Name);
            writer.List(sort.Values!, writer.Write);
        }

        void WriteVariable(Variable variable)
        {
            writer.Write(variable.Name);
            writer.List(variable.Axes, WriteDomain);
            WriteDomain(variable.Domain);
            writer.List(model.InitialValues.GetRange(variable.FirstCell, variable.CellCount), writer.Number);
        }

        void WriteAction(ActionSymbol action)
        {
            writer.Write(action.Name);
            writer.List(action.Parameters, WriteDomain);
        }

        void WriteNameSet(NameSet set)
        {
            writer.List(set.Actions, action => writer.Number(action));
            writer.List(set.Variables, variable => writer.Number(variable));
        }

        writer.List(model.Enumerations.ToList(), WriteSort);
        writer.List(model.Variables, WriteVariable);
        writer.List(model.Actions, WriteAction);
        writer.List(model.Communications, pair => writer.Numbers(pair.Key.Action, pair.Key.Partner, pair.Value));
        writer.List(model.NameSets, WriteNameSet);
    }

    private static Model ReadSignature(BinaryReader reader)
    {
        var model = new Model();
        Domain ReadDomain() => new(Sort: model.Sorts[reader.Int()], Low: reader.Number(), High: reader.Number());
        Sort ReadSort() => new(name: reader.ReadString(), values: reader.List(reader.ReadString));
        ActionSymbol ReadAction() => new(Name: reader.ReadString(), Parameters: reader.List(ReadDomain));
        NameSet ReadNameSet() => new(Actions: reader.List(reader.Int), Variables: reader.List(reader.Int));

        void AddVariable() =>
            model.AddVariable(
                name: reader.ReadString(),
                axes: reader.List(ReadDomain),
                domain: ReadDomain(),
                initialValues: reader.List(reader.Number)
            );

        void AddCommunication()
        {
            var pair = (Action: reader.Int(), Partner: reader.Int());
            model.Communications[pair] = reader.Int();
        }

        model.Sorts.AddRange(reader.List(ReadSort));
        reader.ForEach(AddVariable);
        model.Actions.AddRange(reader.List(ReadAction));
        reader.ForEach(AddCommunication);
        model.NameSets.AddRange(reader.List(ReadNameSet));
        return model;
    }

    private static void WriteProcess(BinaryWriter writer, TermWriter terms, ProcessDefinition process)
    {
        void WriteParameter(Parameter parameter)
        {
            writer.Write(parameter.Name);
            terms.Write(parameter.Low);
            terms.Write(parameter.High);
        }

        writer.Write(process.Name);
        writer.List(process.Parameters, WriteParameter);
        terms.Write(process.Body);
    }

    private static ProcessDefinition ReadProcess(BinaryReader reader, TermReader terms)
    {
        Parameter ReadParameter() => new(Name: reader.ReadString(), Low: terms.Expr(), High: terms.Expr());

        return new ProcessDefinition(
            Name: reader.ReadString(),
            Parameters: reader.List(ReadParameter),
            Body: terms.Term()
        );
    }

    private static void WriteField(BinaryWriter writer, Field field) =>
        writer.Numbers(field.Word, field.Shift, field.Bits, field.Low);

    private static Field ReadField(BinaryReader reader) =>
        new(Word: reader.Int(), Shift: reader.Int(), Bits: reader.Int(), Low: reader.Number());

    private static void WriteComponent(BinaryWriter writer, TermWriter terms, Component component)
    {
        WriteField(writer, component.Field);
        writer.List(component.States, terms.Write);
    }

    private static Component ReadComponent(BinaryReader reader, TermReader terms) =>
        new(ReadField(reader), States: reader.List(terms.Term));

    private static void WriteRule(BinaryWriter writer, TermWriter terms, Rule rule)
    {
        void WriteMove(Move move) => writer.Numbers(move.Component, move.From, move.To);

        terms.Write(rule.Step.Guard);
        writer.Numbers((long)rule.Step.Kind, rule.Step.Symbol);
        writer.List(rule.Step.Data, terms.Write);
        writer.Number((long)rule.Step.Visibility);
        WriteMove(rule.Move);
        writer.Write(rule.Partner is not null);
        if (rule.Partner is { } partner)
            WriteMove(partner);
    }

    private static Rule ReadRule(BinaryReader reader, TermReader terms)
    {
        Move ReadMove() => new(Component: reader.Int(), From: reader.Int(), To: reader.Int());

        var step = new Step(
            Guard: terms.Expr(),
            Kind: (TermKind)reader.Int(),
            Symbol: reader.Int(),
            Data: reader.List(terms.Expr),
            Visibility: (Visibility)reader.Int()
        );
        return new Rule(step, ReadMove(), Partner: reader.ReadBoolean() ? ReadMove() : null);
    }
}
