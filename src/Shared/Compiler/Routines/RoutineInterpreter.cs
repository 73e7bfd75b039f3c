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

    /// <summary>Appends a transition, and returns the place for its target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong* Append(Successors into, long label, int words) => into.Add(new LabelId((ulong)label), words);

    public static void Drop(Successors into, int words) =>
        into.Truncate(new Successors.Mark(into.Count - 1, into.Words - words));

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
                case StatementKind.Begin:
                    _target = Append(into, value, listing.Row.Words);
                    new Row(_state, listing.Row.Copied).Span.CopyTo(new Span<ulong>(_target, listing.Row.Copied));
                    break;
                case StatementKind.Drop:
                    Drop(into, listing.Row.Words);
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
