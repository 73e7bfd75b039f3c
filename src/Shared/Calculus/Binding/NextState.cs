using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Binding;

/// <summary>Binds <c>after(e)</c>: e reads the second variables of the <see cref="Model.WithNextState"/>.</summary>
internal sealed class NextState(Model model)
{
    private readonly Dictionary<Function, Function> _functions = [];

    public Expr After(Expr e, Location at) =>
        e.ReadsNextState
            ? throw new ModelException(at, "'after' cannot stand within 'after'; 'next' looks further ahead")
            : Moved(e);

    private Expr Moved(Expr e) => e.Replace(MovedPart);

    private Expr? MovedPart(Expr part)
    {
        if (!part.ReadsGlobals)
            return part;

        if (part.Function is { } function)
            return Expr.Call(Moved(function), Array.ConvertAll(part.Operands, Moved), part.At);

        if (part.Variable is not { } variable)
            return null;

        var next = model.WithNextState.Variables[model.Variables.Count + variable.Index];
        var cell = part.Value + model.Cells.Count;
        return new Expr(part.Op, part.Sort, cell, Array.ConvertAll(part.Operands, Moved), part.At, next);
    }

    private Function Moved(Function function)
    {
        if (!_functions.TryGetValue(function, out var moved))
            moved = _functions[function] = new(
                function.Index,
                function.Name,
                function.Parameters,
                Moved(function.Body)
            );

        return moved;
    }
}
