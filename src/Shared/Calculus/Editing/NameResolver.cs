using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>
/// Fills a <see cref="NameIndex"/> from the declarations that could be parsed. It follows the binder's rules of scope,
/// but unlike the binder it goes on after a wrong name or type.
/// </summary>
internal sealed class NameResolver(NameIndex index, InferredTypes inferred)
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

    private void Resolve(IEnumerable<ExprSyntax?> expressions)
    {
        foreach (var expression in expressions.OfType<ExprSyntax>())
            Resolve(expression);
    }

    private void Resolve(ExprSyntax expression)
    {
        var outside = _locals.Count;
        switch (expression)
        {
            case ExprSyntax.Name name:
                UseValue(name.Token);
                Resolve(name.Indices);
                break;
            case ExprSyntax.Apply apply:
                Resolve(apply.Operands);
                break;
            case ExprSyntax.Call call:
                UseFunction(call.Function);
                Resolve(call.Arguments);
                break;
            case ExprSyntax.Field field:
                Resolve(field.Whole);
                index.UseField(field.FieldName, inferred.Records.GetValueOrDefault(field.FieldName.At)?.Name);
                break;
            case ExprSyntax.Is test:
                Resolve(test.Variant);
                index.UseGlobal(test.Case);
                break;
            case ExprSyntax.Index item:
                Resolve([item.Whole, item.Place]);
                break;
            case ExprSyntax.ListOf list:
                Resolve(list.Items);
                break;
            case ExprSyntax.SetOf set:
                Resolve(set.Members);
                break;
            case ExprSyntax.MapOf map:
                map.Entries.ForEach(entry => Resolve([entry.Key, entry.Item]));
                break;
            case ExprSyntax.Tabulated map:
                Enter(map.Binder);
                Resolve(map.Item);
                break;
            case ExprSyntax.Filter filter:
                Enter(filter.Binder);
                Resolve(filter.Condition);
                break;
            case ExprSyntax.Generator generator:
                generator.Binders.ForEach(Enter);
                var bound = _locals[outside..];
                Resolve([generator.Value, generator.Condition]);
                LeaveAllBut(outside);

                // Its value stands before the names that it uses.
                bound.ForEach(name => name.Reach = generator.At);
                break;
            case ExprSyntax.Quantified quantified:
                Enter(quantified.Binder);
                Resolve(quantified.Body);
                break;
            case ExprSyntax.Let let:
                EnterLet(let.BoundName, let.Value);
                Resolve(let.Body);
                break;
            default:
                ResolveFormula(expression);
                break;
        }

        Reach(expression.At);
        LeaveAllBut(outside);
    }

    private void ResolveFormula(ExprSyntax formula)
    {
        switch (formula)
        {
            case ExprSyntax.Fixpoint fixpoint:
                Enter(Role.FixpointVariable, fixpoint.Variable, fixpoint.Keyword.At.To(fixpoint.Variable.At));
                Resolve(fixpoint.Body);
                break;
            case ExprSyntax.Modal modal:
                Resolve(modal.Path);
                Resolve(modal.Body);
                break;
            case ExprSyntax.Set set:
                set.Updates.ForEach(update => Resolve([update.Target, update.Value]));
                Resolve(set.Body);
                break;
            case ExprSyntax.Happens happens:
                Resolve(happens.Labels);
                break;
            case ExprSyntax.Inevitably inevitably:
                Resolve(inevitably.Goal);
                break;
            case ExprSyntax.Ltl ltl:
                Resolve(ltl.Body);
                break;
            case ExprSyntax.Temporal temporal:
                Resolve(temporal.Operands);
                break;
            case ExprSyntax.OfSteps steps:
                Resolve(steps.Labels);
                break;
            case ExprSyntax.After after:
                Resolve(after.Value);
                break;
            case ExprSyntax.Refines refines:
                Resolve(
                    refines.Observed.Select(each => each.Value ?? new ExprSyntax.Name(each.Name, [], each.Name.At))
                );
                break;
            case ExprSyntax.Assuming assuming:
                Resolve(assuming.Body);
                assuming.Assumptions.ForEach(Resolve);
                break;
        }
    }

    private void Resolve(AssumptionSyntax assumption)
    {
        var outside = _locals.Count;
        assumption.Binders.ForEach(Enter);
        if (assumption.Labels is { } labels)
            Resolve(labels);

        Reach(assumption.At);
        LeaveAllBut(outside);
    }

    private void Resolve(PathSyntax path)
    {
        switch (path)
        {
            case PathSyntax.Literal { Token.Kind: TokenKind.Quoted } label:
                index.UseInLabel(label.Token);
                break;
            case PathSyntax.Action action:
                index.UseGlobal(action.Name);
                Resolve(action.Arguments ?? []);
                break;
            case PathSyntax.Assign assign:
                if (assign.Variable is { } variable)
                    UseValue(variable);
                Resolve([.. assign.Indices, assign.Value]);
                break;
            case PathSyntax.Apply apply:
                apply.Operands.ForEach(Resolve);
                break;
        }
    }

    private void Resolve(ProcessSyntax? process)
    {
        var outside = _locals.Count;

        // Of all but a composition, that is just the head.
        if (process is not (null or ProcessSyntax.Composition))
            Reach(process.At);

        switch (process)
        {
            case ProcessSyntax.Silent silent:
                Resolve(silent.Block);
                Resolve(silent.Next);
                break;
            case ProcessSyntax.Named named:
                index.UseGlobal(named.Name);
                Resolve(named.Arguments);
                Resolve(named.Block);
                Resolve(named.Next);
                break;
            case ProcessSyntax.Assign assign:
                Resolve([assign.Target, assign.Value]);
                Resolve(assign.Next);
                break;
            case ProcessSyntax.Guard guard:
                Resolve(guard.Condition);
                Resolve(guard.Body);
                Resolve(guard.Otherwise);
                break;
            case ProcessSyntax.Let let:
                EnterLet(let.Name, let.Value);
                Resolve(let.Body);
                break;
            case ProcessSyntax.Composition composition:
                composition.Parts.ForEach(Resolve);
                break;
            case ProcessSyntax.Binder binder:
                Enter(binder.Bound);
                Resolve(binder.Body);
                break;
            case ProcessSyntax.Scope scope:
                scope.Names.ForEach(index.UseGlobal);
                Resolve(scope.Body);
                break;
        }

        LeaveAllBut(outside);
    }

    private void Resolve(List<StatementSyntax>? block)
    {
        var outside = _locals.Count;
        block?.ForEach(Resolve);
        LeaveAllBut(outside);
    }

    // A let stays in reach to the end of its block.
    private void Resolve(StatementSyntax statement)
    {
        var outside = _locals.Count;
        switch (statement)
        {
            case StatementSyntax.Store store:
                Resolve([store.Target, store.Value]);
                break;
            case StatementSyntax.If choice:
                Resolve(choice.Condition);
                Resolve(choice.Then);
                Resolve(choice.Otherwise);
                break;
            case StatementSyntax.For loop:
                Enter(loop.Bound);
                Resolve(loop.Body);
                LeaveAllBut(outside);
                break;
            case StatementSyntax.Let let:
                EnterLet(let.Name, let.Value);
                break;
            case StatementSyntax.Call call:
                index.UseGlobal(call.Name);
                Resolve(call.Arguments);
                Reach(call.At);
                break;
            case StatementSyntax.Assert assertion:
                Resolve(assertion.Condition);
                break;
        }
    }

    // Only a value of the model takes the place of the built-in nil.
    private void UseValue(Token name)
    {
        var named = _locals.FindLast(local => local.Name.Text == name.Text) ?? index.Global(name.Text);
        if (name.Text != "nil" || named?.Role is not (Role.Type or Role.Action or Role.Process or Role.Block))
            index.Use(name.At, named);
    }

    // And only a function, a case or a record that of a built-in function.
    private void UseFunction(Token name)
    {
        var named = index.Global(name.Text);
        if (named is null)
            return;

        if (
            !OperatorBinder.Functions.Contains(name.Text)
            || named.Role is Role.Function or Role.Case
            || index.FieldsOf(named).Any()
        )
            index.Use(name.At, named);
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
