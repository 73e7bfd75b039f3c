using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Routines;

/// <summary>Compiles a routine to IL for the JIT.</summary>
internal sealed class RoutineEmitter
{
    // The first argument is the listing, which keeps its pinned tables alive.
    private static readonly OpCode LoadState = OpCodes.Ldarg_1;
    private static readonly OpCode LoadSuccessors = OpCodes.Ldarg_2;

    private readonly ILGenerator _il;
    private readonly Listing _listing;
    private readonly LocalBuilder[] _registers;
    private readonly LocalBuilder _target;
    private readonly LocalBuilder _scratch;

    // Where the reserved room starts, and how many transitions in it the buffer has not been told of yet.
    private readonly LocalBuilder _labels;
    private readonly LocalBuilder _targets;
    private readonly LocalBuilder _committed;

    // A store could change any memory for all the JIT knows, so rows of one word are kept in registers.
    private readonly Dictionary<Region, LocalBuilder> _onlyWords = [];

    private RoutineEmitter(ILGenerator il, Listing listing)
    {
        _il = il;
        _listing = listing;
        _registers = [.. Enumerable.Range(0, listing.Registers).Select(_ => il.DeclareLocal(typeof(long)))];
        _target = il.DeclareLocal(typeof(ulong*));
        _scratch = il.DeclareLocal(typeof(ulong*));
        _labels = il.DeclareLocal(typeof(ulong*));
        _targets = il.DeclareLocal(typeof(ulong*));
        _committed = il.DeclareLocal(typeof(long));
        if (listing.Row.Words != 1)
            return;

        _onlyWords[Region.State] = il.DeclareLocal(typeof(ulong));
        if (
            listing.Statements.All(statement =>
                KnowsPlacesInTarget(statement.Value) && KnowsPlacesInTarget(statement.Place)
            )
        )
            _onlyWords[Region.Target] = il.DeclareLocal(typeof(ulong));
    }

    public unsafe delegate int Method(ulong* state, Successors? into);

    public static Method Compile(Listing listing)
    {
        Type[] parameters = [typeof(Listing), typeof(ulong*), typeof(Successors)];
        var method = new DynamicMethod(
            nameof(Routine),
            typeof(int),
            parameters,
            typeof(Routine).Module,
            skipVisibility: true
        )
        {
            InitLocals = false,
        };
        new RoutineEmitter(method.GetILGenerator(), listing).EmitBody();
        return method.CreateDelegate<Method>(listing);
    }

    /// <summary>For the compiled code, as is the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ulong* Reserve(Successors into, long count, int words)
    {
        into.Reserve((int)count, count * words);
        return into.Targets + into.Words;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe LabelId* NextLabel(Successors into) => into.Labels + into.Count;

    private static bool KnowsPlacesInTarget(Node? node) =>
        node is null
        || (
            (node is not { Kind: NodeKind.Load, Region: Region.Target } || LiesInOneWord(node))
            && KnowsPlacesInTarget(node.Left)
            && KnowsPlacesInTarget(node.Right)
        );

    // Such bits need no call, of which the JIT would inline only so many.
    private static bool LiesInOneWord(Node load) =>
        load.Left is { IsConstant: true, Value: >= 0 } && ShiftOf(load) + load.Value <= BitString.WordBits;

    private static int ShiftOf(Node load) => (int)(load.Left!.Value % BitString.WordBits);

    private void EmitBody()
    {
        if (_listing.ScratchWords > 0)
        {
            _il.Emit(OpCodes.Ldc_I4, _listing.ScratchWords * sizeof(ulong));
            _il.Emit(OpCodes.Localloc);
            _il.Emit(OpCodes.Stloc, _scratch);
        }

        Set(_committed, 0);
        if (_onlyWords.TryGetValue(Region.State, out var state))
        {
            _il.Emit(LoadState);
            _il.Emit(OpCodes.Ldind_I8);
            _il.Emit(OpCodes.Stloc, state);
        }

        var marks = _listing.Statements.SelectMany(statement =>
            statement.Cases ?? (statement.Mark is { } mark ? [mark] : [])
        );
        var places = marks.Select(mark => mark.Place).Distinct();
        var labels = places.ToDictionary(place => place, _ => _il.DefineLabel());
        foreach (var (place, statement) in _listing.Statements.Index())
        {
            if (labels.TryGetValue(place, out var label))
                _il.MarkLabel(label);

            var closesLoop = statement.Mark?.Place <= place;
            if (closesLoop)
                Call(typeof(WorkBudget), nameof(WorkBudget.CheckStop));

            if (statement.Kind == StatementKind.Jump)
                EmitJump(statement.Value, labels[statement.Mark!.Place]);
            else if (statement.Kind == StatementKind.Switch)
                EmitSwitch(statement.Value, [.. statement.Cases!.Select(mark => labels[mark.Place])]);
            else
                Emit(statement);
        }
    }

    private void Emit(Statement statement)
    {
        switch (statement.Kind)
        {
            case StatementKind.Set:
                Set(_registers[statement.Place!.Value], statement.Value);
                break;
            case StatementKind.Store when LiesInOneWord(statement.Place!):
                EmitStoreInWord(statement.Place!, statement.Value);
                break;
            case StatementKind.Store:
                EmitPlace(statement.Place!);
                Emit(statement.Value);
                Call(typeof(BitString), nameof(BitString.Write));
                break;
            case StatementKind.Reserve:
                EmitReserve(statement.Value);
                break;
            case StatementKind.Begin:
                EmitBegin(statement.Value);
                break;
            case StatementKind.Commit:
                EmitCommit(statement.Value);
                break;
            default:
                EmitAdvance();
                Emit(statement.Value);
                _il.Emit(OpCodes.Conv_I4);
                _il.Emit(OpCodes.Ret);
                break;
        }
    }

    private void Set(LocalBuilder local, Node value)
    {
        Emit(value);
        _il.Emit(OpCodes.Stloc, local);
    }

    private void EmitAdvance()
    {
        if (_listing.Row.Words == 0)
            return;

        _il.Emit(LoadSuccessors);
        _il.Emit(OpCodes.Ldloc, _committed);
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(OpCodes.Dup);
        _il.Emit(OpCodes.Ldc_I4, _listing.Row.Words);
        _il.Emit(OpCodes.Mul);
        _il.Emit(OpCodes.Call, typeof(Successors).GetMethod(nameof(Successors.Advance))!);
        Set(_committed, 0);
    }

    private void EmitReserve(Node count)
    {
        EmitAdvance();
        _il.Emit(LoadSuccessors);
        Emit(count);
        _il.Emit(OpCodes.Ldc_I4, _listing.Row.Words);
        Call(typeof(RoutineEmitter), nameof(Reserve));
        _il.Emit(OpCodes.Stloc, _targets);
        _il.Emit(LoadSuccessors);
        Call(typeof(RoutineEmitter), nameof(NextLabel));
        _il.Emit(OpCodes.Stloc, _labels);
    }

    private void EmitBegin(Node label)
    {
        EmitNextEntry(_labels, words: 1);
        Emit(label);
        _il.Emit(OpCodes.Stind_I8);
        if (_onlyWords.TryGetValue(Region.Target, out var target))
        {
            _il.Emit(OpCodes.Ldloc, _onlyWords[Region.State]);
            _il.Emit(OpCodes.Stloc, target);
            return;
        }

        EmitNextEntry(_targets, _listing.Row.Words);
        _il.Emit(OpCodes.Dup);
        _il.Emit(OpCodes.Stloc, _target);
        _il.Emit(LoadState);
        _il.Emit(OpCodes.Ldc_I4, _listing.Row.Copied * sizeof(ulong));
        _il.Emit(OpCodes.Cpblk);
    }

    private void EmitCommit(Node counts)
    {
        if (_onlyWords.TryGetValue(Region.Target, out var target))
        {
            EmitNextEntry(_targets, words: 1);
            _il.Emit(OpCodes.Ldloc, target);
            _il.Emit(OpCodes.Stind_I8);
        }

        _il.Emit(OpCodes.Ldloc, _committed);
        Emit(counts);
        _il.Emit(OpCodes.Add);
        _il.Emit(OpCodes.Stloc, _committed);
    }

    private void EmitNextEntry(LocalBuilder first, int words)
    {
        _il.Emit(OpCodes.Ldloc, first);
        _il.Emit(OpCodes.Ldloc, _committed);
        Emit(words * sizeof(ulong));
        _il.Emit(OpCodes.Mul);
        _il.Emit(OpCodes.Conv_I);
        _il.Emit(OpCodes.Add);
    }

    private void EmitSwitch(Node place, Label[] cases)
    {
        Emit(place);
        _il.Emit(OpCodes.Conv_I4);
        _il.Emit(OpCodes.Switch, cases);
    }

    private void EmitJump(Node condition, Label to)
    {
        if (condition.IsConstant)
        {
            _il.Emit(OpCodes.Br, to);
            return;
        }

        var tested = condition.Negated ?? condition;
        var (ifTrue, ifFalse) = tested.Kind switch
        {
            NodeKind.Equal => (OpCodes.Beq, OpCodes.Bne_Un),
            NodeKind.Less => (OpCodes.Blt, OpCodes.Bge),
            _ => (OpCodes.Brtrue, OpCodes.Brfalse),
        };
        if (ifTrue == OpCodes.Brtrue)
            Emit(tested);
        else
            EmitOperands(tested);

        _il.Emit(tested == condition ? ifTrue : ifFalse, to);
    }

    private void Emit(Node node)
    {
        switch (node.Kind)
        {
            case NodeKind.Constant:
                _il.Emit(OpCodes.Ldc_I8, node.Value);
                break;
            case NodeKind.Register:
                _il.Emit(OpCodes.Ldloc, _registers[node.Value]);
                break;
            case NodeKind.Load when LiesInOneWord(node):
                EmitWord(node);
                _il.Emit(OpCodes.Ldc_I4, ShiftOf(node));
                _il.Emit(OpCodes.Shr_Un);
                _il.Emit(OpCodes.Ldc_I8, (long)BitString.Mask((int)node.Value));
                _il.Emit(OpCodes.And);
                break;
            case NodeKind.Load:
                EmitPlace(node);
                Call(typeof(BitString), nameof(BitString.Read));
                break;
            case NodeKind.Lookup:
                Emit((node.Left! * sizeof(long)) + Marshal.UnsafeAddrOfPinnedArrayElement(node.Table!, 0));
                _il.Emit(OpCodes.Conv_U);
                _il.Emit(OpCodes.Ldind_I8);
                break;
            case NodeKind.PopCount:
                Emit(node.Left!);
                Call(typeof(long), nameof(long.PopCount));
                break;
            case NodeKind.Overflows:
                Emit(node.Value);
                EmitOperands(node);
                Call(typeof(Node), nameof(Node.WouldOverflow));
                break;
            default:
                EmitOperands(node);
                EmitOperator(node.Kind);
                break;
        }
    }

    private void EmitOperator(NodeKind kind)
    {
        switch (kind)
        {
            // These are called as the methods that do them.
            case NodeKind.Divide or NodeKind.Modulo:
                Call(typeof(Arithmetic), kind.ToString());
                break;
            case NodeKind.Min or NodeKind.Max:
                Call(typeof(long), kind.ToString());
                break;
            case NodeKind.Sets or NodeKind.Bags:
                Call(typeof(Combinations), kind.ToString());
                break;
            case NodeKind.ShiftLeft or NodeKind.ShiftRight:
                _il.Emit(OpCodes.Conv_I4);
                _il.Emit(kind == NodeKind.ShiftLeft ? OpCodes.Shl : OpCodes.Shr_Un);
                break;
            case NodeKind.Equal or NodeKind.Less:
                _il.Emit(kind == NodeKind.Equal ? OpCodes.Ceq : OpCodes.Clt);
                _il.Emit(OpCodes.Conv_U8);
                break;
            default:
                _il.Emit(
                    kind switch
                    {
                        NodeKind.Add => OpCodes.Add,
                        NodeKind.Subtract => OpCodes.Sub,
                        NodeKind.Multiply => OpCodes.Mul,
                        NodeKind.And => OpCodes.And,
                        NodeKind.Or => OpCodes.Or,
                        _ => OpCodes.Xor,
                    }
                );
                break;
        }
    }

    private void EmitOperands(Node node)
    {
        Emit(node.Left!);
        Emit(node.Right!);
    }

    private void EmitStoreInWord(Node place, Node value)
    {
        var local = _onlyWords.GetValueOrDefault(place.Region);
        if (local is null)
            EmitAddressOfWord(place);

        EmitWord(place);
        _il.Emit(OpCodes.Ldc_I8, (long)~(BitString.Mask((int)place.Value) << ShiftOf(place)));
        _il.Emit(OpCodes.And);
        Emit(value << ShiftOf(place));
        _il.Emit(OpCodes.Or);
        if (local is null)
            _il.Emit(OpCodes.Stind_I8);
        else
            _il.Emit(OpCodes.Stloc, local);
    }

    private void EmitWord(Node load)
    {
        if (_onlyWords.TryGetValue(load.Region, out var local))
        {
            _il.Emit(OpCodes.Ldloc, local);
            return;
        }

        EmitAddressOfWord(load);
        _il.Emit(OpCodes.Ldind_I8);
    }

    private void EmitAddressOfWord(Node load)
    {
        EmitRegion(load.Region);
        _il.Emit(OpCodes.Ldc_I4, (int)(load.Left!.Value / BitString.WordBits) * sizeof(ulong));
        _il.Emit(OpCodes.Add);
    }

    private void EmitRegion(Region region)
    {
        if (region == Region.State)
            _il.Emit(LoadState);
        else
            _il.Emit(OpCodes.Ldloc, region == Region.Target ? _target : _scratch);
    }

    // The first three arguments of BitString's methods.
    private void EmitPlace(Node load)
    {
        EmitRegion(load.Region);

        Emit(load.Left!);
        _il.Emit(OpCodes.Ldc_I4, (int)load.Value);
    }

    private void Call(Type type, string name) =>
        _il.Emit(OpCodes.Call, type.GetMethod(name, BindingFlags.Static | BindingFlags.Public)!);
}
