using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Syntax;

namespace GlobalVars.Calculus.Editing;

// The part for expressions and formulas.
internal sealed partial class NameResolver
{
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
}
