using GlobalVars.Calculus.Syntax;

namespace GlobalVars.Calculus.Editing;

// The part for processes and statements.
internal sealed partial class NameResolver
{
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
}
