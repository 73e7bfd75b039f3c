using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>
/// The stored form of what a model declares, but for its functions and processes. Each writer stands beside its reader.
/// </summary>
internal static class SignatureFormat
{
    public static void Write(BinaryWriter writer, Model model)
    {
        void WriteDomain(Domain domain) => writer.WriteDomain(model, domain);
        void WriteVariable(Variable variable)
        {
            writer.Write(variable.Name);
            writer.List(variable.Axes, WriteDomain);
            WriteDomain(variable.Domain);
            var values = model.InitialValues.GetRange(variable.FirstCell, variable.CellCount);
            writer.List(values, value => writer.WriteValue(variable.Domain.Sort, value));
            writer.Write(variable.HasLabels);
            writer.Write(variable.HasObservedReads);
            writer.Write(variable.StartsWithAny);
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

        writer.List(model.DeclaredSorts.ToList(), sort => WriteSort(writer, model, sort));
        writer.List(model.Variables, WriteVariable);
        writer.List(model.Actions, WriteAction);
        writer.List(model.Communications, pair => writer.Numbers(pair.Key.Action, pair.Key.Partner, pair.Value));
        writer.List(model.NameSets, WriteNameSet);
    }

    public static Model Read(BinaryReader reader, ProgramVersion version)
    {
        var model = new Model();
        Domain ReadDomain() => reader.ReadDomain(model);
        ActionSymbol ReadAction() => new(Name: reader.ReadString(), Parameters: reader.List(ReadDomain));
        NameSet ReadNameSet() => new(Actions: reader.List(reader.Int), Variables: reader.List(reader.Int));
        void AddVariable()
        {
            var name = reader.ReadString();
            var axes = reader.List(ReadDomain);
            var domain = ReadDomain();
            Datum[] values = [.. Enumerable.Range(0, reader.Int()).Select(_ => reader.ReadValue(domain.Sort))];
            var variable = model.AddVariable(name, axes, domain, values);
            variable.HasLabels = version == ProgramVersion.Scalars || reader.ReadBoolean();
            variable.HasObservedReads = version >= ProgramVersion.Mended && reader.ReadBoolean();
            variable.StartsWithAny = version >= ProgramVersion.Starts && reader.ReadBoolean();
        }

        void AddCommunication()
        {
            var pair = (Action: reader.Int(), Partner: reader.Int());
            model.Communications[pair] = reader.Int();
        }

        reader.ForEach(() => model.Sorts.Add(ReadSort(reader, model, version)));
        reader.ForEach(AddVariable);
        model.Actions.AddRange(reader.List(ReadAction));
        reader.ForEach(AddCommunication);
        model.NameSets.AddRange(reader.List(ReadNameSet));
        return model;
    }

    private static void WriteSort(BinaryWriter writer, Model model, Sort sort)
    {
        void WriteField(RecordField field)
        {
            writer.Write(field.Name);
            writer.WriteDomain(model, field.Domain);
        }

        void WriteCase(Sort record)
        {
            writer.Write(record.Name);
            writer.List(record.Fields, WriteField);
        }

        writer.Write(sort.Name);
        writer.Number((long)sort.Kind);
        if (sort.Kind == SortKind.Enumeration)
            writer.List(sort.Values!, writer.Write);
        else if (sort.Kind == SortKind.Symmetric)
            writer.Number(sort.Count);
        else if (sort.Kind == SortKind.Variant)
            writer.List(sort.Cases, WriteCase);
        else
            writer.List(sort.Fields, WriteField);
    }

    private static Sort ReadSort(BinaryReader reader, Model model, ProgramVersion version)
    {
        RecordField[] ReadFields() => reader.List(() => new RecordField(reader.ReadString(), reader.ReadDomain(model)));

        var name = reader.ReadString();
        var kind = version == ProgramVersion.Scalars ? SortKind.Enumeration : (SortKind)reader.Int();
        return kind switch
        {
            SortKind.Enumeration => Sort.Enumeration(name, reader.List(reader.ReadString)),
            SortKind.Symmetric => Sort.Symmetric(name, reader.Number()),
            SortKind.Variant => Sort.Variant(name, reader.List(() => (reader.ReadString(), ReadFields()))),
            _ => Sort.Record(name, ReadFields()),
        };
    }
}
