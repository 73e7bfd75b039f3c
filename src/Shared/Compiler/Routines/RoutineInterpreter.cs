using System.Runtime.CompilerServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>Runs a routine without compiling it.</summary>
internal unsafe ref struct RoutineInterpreter
{
    private long* _registers;
    private ulong* _state;
    private ulong* _target;
    private ulong* _scratch;

    [SkipLocalsInit]
    public static int Run(Listing listing, ulong* state, Successors? into)
    {
        var memory = stackalloc ulong[listing.Registers + listing.ScratchWords];
        var interpreter = new RoutineInterpreter
        {
            _registers = (long*)memory,
            _state = state,
            _scratch = memory + listing.Registers,
        };
        return interpreter.Run(listing, into!);
    }

    private int Run(Listing listing, Successors into)
    {
        for (var next = 0; ; )
        {
            ref readonly var statement = ref listing.Statements[next++];
            var value = Evaluate(statement.Value);
            var place = statement.Place!;
            switch (statement.Kind)
            {
                case StatementKind.Set:
                    _registers[place.Value] = value;
                    break;
                case StatementKind.Store:
                    BitString.Write(MemoryOf(place.Region), Evaluate(place.Left!), (int)place.Value, (ulong)value);
                    break;
                case StatementKind.Jump:
                    WorkBudget.CheckStop();
                    next = value != 0 ? statement.Mark!.Place : next;
                    break;
                case StatementKind.Switch:
                    next = (ulong)value < (ulong)statement.Cases!.Count ? statement.Cases[(int)value].Place : next;
                    break;
                case StatementKind.Reserve:
                    into.Reserve((int)value, value * listing.Row.Words);
                    break;
                case StatementKind.Begin:
                    into.Labels[into.Count] = new LabelId((ulong)value);
                    _target = into.Targets + into.Words;
                    new Row(_state, listing.Row.Copied).Span.CopyTo(new Span<ulong>(_target, listing.Row.Copied));
                    break;
                case StatementKind.Commit:
                    into.Advance((int)value, (int)value * listing.Row.Words);
                    break;
                default:
                    return (int)value;
            }
        }
    }

    private readonly long Evaluate(Node node) =>
        node.Kind switch
        {
            NodeKind.Constant => node.Value,
            NodeKind.Register => _registers[node.Value],
            NodeKind.Load => (long)BitString.Read(MemoryOf(node.Region), Evaluate(node.Left!), (int)node.Value),
            NodeKind.Lookup => node.Table![Evaluate(node.Left!)],
            NodeKind.PopCount => long.PopCount(Evaluate(node.Left!)),
            NodeKind.Overflows => Node.WouldOverflow(node.Value, Evaluate(node.Left!), Evaluate(node.Right!)),
            _ => Node.Apply(node.Kind, Evaluate(node.Left!), Evaluate(node.Right!)),
        };

    private readonly ulong* MemoryOf(Region region) =>
        region switch
        {
            Region.State => _state,
            Region.Target => _target,
            _ => _scratch,
        };
}
