using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>The stored form of a lowered model. Each writer stands beside its reader.</summary>
internal static class ModelFormat
{
    public static void Write(BinaryWriter writer, LoweredModel program)
    {
        var model = program.Model;
        var terms = new TermWriter(writer, model);
        SignatureFormat.Write(writer, model);
        writer.List(model.Functions, function => WriteFunction(writer, terms, function));
        writer.List(model.Processes, process => WriteProcess(writer, terms, process));
        terms.Write(program.Start);
        writer.List(model.Initially, terms.Write);
        writer.List(program.Cells, field => WriteField(writer, field));
        writer.Number(program.Bits);

        writer.Write(program is PackedModel);
        if (program is not PackedModel packed)
        {
            writer.List(((TermModel)program).Listed, terms.Write);
            return;
        }

        writer.List(packed.Components, component => WriteComponent(writer, terms, model, component));
        writer.List(packed.Rules, rule => RuleFormat.Write(writer, terms, rule));
    }

    public static LoweredModel Read(BinaryReader reader, ProgramVersion version)
    {
        var model = SignatureFormat.Read(reader, version);
        var terms = new TermReader(reader, model, version);
        if (version >= ProgramVersion.Data)
            reader.ForEach(() => model.Functions.Add(ReadFunction(reader, terms, model.Functions.Count)));

        model.Processes.AddRange(reader.List(() => ReadProcess(reader, terms)));
        var start = terms.Term();
        if (version >= ProgramVersion.Starts)
            model.Initially.AddRange(reader.List(terms.Expr));

        var cells = reader.List(() => ReadField(reader));
        var bits = reader.Int();

        var isPacked = reader.ReadBoolean();
        if (!isPacked)
            return new TermModel(model, start, cells, bits, listed: reader.List(terms.Term));

        var components = reader.List(() => ReadComponent(reader, terms, model, version));
        var rules = reader.List(() => RuleFormat.Read(reader, terms, version));
        return new PackedModel(model, start, cells, bits, components, rules);
    }

    private static void WriteFunction(BinaryWriter writer, TermWriter terms, Function function)
    {
        writer.Write(function.Name);
        WriteParameters(writer, terms, function.Parameters);
        terms.Write(function.Body);
    }

    private static Function ReadFunction(BinaryReader reader, TermReader terms, int index) =>
        new(index, name: reader.ReadString(), parameters: ReadParameters(reader, terms), body: terms.Expr());

    private static void WriteProcess(BinaryWriter writer, TermWriter terms, ProcessDefinition process)
    {
        writer.Write(process.Name);
        WriteParameters(writer, terms, process.Parameters);
        terms.Write(process.Body);
    }

    private static ProcessDefinition ReadProcess(BinaryReader reader, TermReader terms) =>
        new(Name: reader.ReadString(), Parameters: ReadParameters(reader, terms), Body: terms.Term());

    private static void WriteParameters(BinaryWriter writer, TermWriter terms, Parameter[] parameters) =>
        writer.List(parameters, parameter =>
        {
            writer.Write(parameter.Name);
            terms.Write(parameter.Extent.Low);
            terms.Write(parameter.Extent.High);
        });

    private static Parameter[] ReadParameters(BinaryReader reader, TermReader terms) =>
        reader.List(() => new Parameter(reader.ReadString(), new Extent(Low: terms.Expr(), High: terms.Expr())));

    private static void WriteField(BinaryWriter writer, Field field) =>
        writer.Numbers(field.Word, field.Shift, field.Bits, field.Low);

    private static Field ReadField(BinaryReader reader) =>
        new(Word: reader.Int(), Shift: reader.Int(), Bits: reader.Int(), Low: reader.Number());

    private static void WriteComponent(BinaryWriter writer, TermWriter terms, Model model, Component component)
    {
        WriteField(writer, component.Field);
        writer.List(component.States, terms.Write);
        WriteField(writer, component.Values);
        writer.List(component.Kept, kept => writer.List(kept, domain => writer.WriteDomain(model, domain)));
        foreach (var (place, value) in component.Initial.Index())
            writer.WriteValue(component.Kept[0][place].Sort, value);
    }

    private static Component ReadComponent(BinaryReader reader, TermReader terms, Model model, ProgramVersion version)
    {
        var component = new Component(ReadField(reader), States: reader.List(terms.Term));
        if (version == ProgramVersion.Scalars)
            return component;

        var values = ReadField(reader);
        var kept = reader.List(() => reader.List(() => reader.ReadDomain(model)));
        var initial = Array.ConvertAll(kept.FirstOrDefault([]), domain => reader.ReadValue(domain.Sort));
        return component with { Values = values, Kept = kept, Initial = initial };
    }
}
