using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>
/// Fills a <see cref="NameIndex"/> from the declarations that could be parsed. It follows the binder's rules of scope,
/// but unlike the binder it goes on after a wrong name or type. This part has the declarations, the types and the
/// scopes.
/// </summary>
internal sealed partial class NameResolver(NameIndex index, InferredTypes inferred)
{
    // The local names in reach, the innermost last.
    private readonly List<Definition> _locals = [];

    // The end of all that has been walked of a declaration.
    private int _reached;

    /// <summary>Declarations come in any order, so this comes before <see cref="Resolve(Declaration)"/>.</summary>
    public void DeclareGlobals(Parsed<List<Declaration>> parsed)
    {
        foreach (var declaration in parsed.Root)
        {
            if (RoleOf(declaration) is not { } role)
                continue;

            var declared = index.Declare(role, declaration.Name, declaration.At);
            if (declaration is Declaration.Type type)
                DeclareParts(type.Definition, declared);
        }

        foreach (var enumeration in parsed.Enumerations)
            DeclareParts(enumeration, owner: null);
    }

    public void Resolve(Declaration declaration)
    {
        _reached = declaration.At.Start;
        switch (declaration)
        {
            case Declaration.Constant constant:
                Resolve(constant.Value);
                break;
            case Declaration.Type type:
                Resolve(type.Definition);
                break;
            case Declaration.Variable variable:
                ResolveVariable(variable);
                break;
            case Declaration.Function function:
                function.Parameters.ForEach(Enter);
                Resolve(function.Result);
                Resolve(function.Body);
                break;
            case Declaration.Block block:
                block.Parameters.ForEach(Enter);
                Resolve(block.Body);
                break;
            case Declaration.Action action:
                action.Parameters.ForEach(Resolve);
                break;
            case Declaration.Communication pair:
                Array.ForEach([pair.Left, pair.Right, pair.Name], index.UseGlobal);
                break;
            case Declaration.Process process:
                process.Parameters.ForEach(Enter);
                Resolve(process.Body);
                break;
            case Declaration.Init init:
                Resolve(init.Body);
                break;
            case Declaration.Initially initially:
                Resolve(initially.Condition);
                break;
            case Declaration.Property property:
                Resolve(property.Formula);
                break;
        }

        Reach(declaration.At);
        LeaveAllBut(0);
    }

    private static Role? RoleOf(Declaration declaration) =>
        declaration switch
        {
            Declaration.Constant => Role.Constant,
            Declaration.Type => Role.Type,
            Declaration.Variable => Role.Variable,
            Declaration.Function => Role.Function,
            Declaration.Block => Role.Block,
            Declaration.Action => Role.Action,
            Declaration.Process => Role.Process,
            Declaration.Property => Role.Property,
            _ => null,
        };

    private void DeclareParts(TypeSyntax type, Definition? owner)
    {
        foreach (var value in (type as TypeSyntax.Enumeration)?.Values ?? [])
            index.DeclareValue(value, owner);
        foreach (var @case in (type as TypeSyntax.Variant)?.Cases ?? [])
            index.Declare(Role.Case, @case.Name, @case.At, owner);

        foreach (var field in FieldsOf(type))
            index.DeclareField(field.Name, field.Name.At.To(field.Type.At), owner);
    }

    private static List<BinderSyntax> FieldsOf(TypeSyntax type) =>
        type switch
        {
            TypeSyntax.Record record => record.Fields,
            TypeSyntax.Variant variant => [.. variant.Cases.SelectMany(@case => @case.Fields)],
            _ => [],
        };

    // The names of the axes serve the initial value alone.
    private void ResolveVariable(Declaration.Variable variable)
    {
        variable.Axes.ForEach(axis => Resolve(axis.Type));
        Resolve(variable.Of);
        foreach (var (name, type) in variable.Axes)
        {
            if (name is { } given)
                Enter(Role.Local, given, given.At.To(type.At));
        }

        Resolve(variable.Initial);
    }

    private void Resolve(TypeSyntax type)
    {
        switch (type)
        {
            case TypeSyntax.Named named:
                index.UseGlobal(named.Name);
                break;
            case TypeSyntax.Range range:
                Resolve([range.Low, range.High]);
                break;
            case TypeSyntax.Source source:
                Resolve(source.Operands);
                break;
            case TypeSyntax.Symmetric symmetric:
                Resolve(symmetric.Count);
                break;
            case TypeSyntax.Record or TypeSyntax.Variant:
                FieldsOf(type).ForEach(field => Resolve(field.Type));
                break;
            case TypeSyntax.Collection collection:
                Resolve([collection.Capacity]);
                Resolve(collection.Item);
                break;
            case TypeSyntax.Map map:
                Resolve(map.Key);
                Resolve(map.Item);
                break;
            case TypeSyntax.Optional optional:
                Resolve(optional.Required);
                break;
        }

        Reach(type.At);
    }

    private void Enter(BinderSyntax binder)
    {
        Resolve(binder.Type);
        Enter(Role.Local, binder.Name, binder.Name.At.To(binder.Type.At));
    }

    private void EnterLet(Token name, ExprSyntax value)
    {
        Resolve(value);
        Enter(Role.Local, name, name.At);
    }

    private void Enter(Role role, Token name, Location whole) => _locals.Add(index.Declare(role, name, whole));

    private void Reach(Location at) => _reached = Math.Max(_reached, at.End);

    private void LeaveAllBut(int count)
    {
        for (; _locals.Count > count; _locals.RemoveAt(_locals.Count - 1))
        {
            var whole = _locals[^1].Whole;
            _locals[^1].Reach = new Location(whole.Source, whole.End, _reached - whole.End);
        }
    }
}
