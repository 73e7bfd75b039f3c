using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>
/// Works out one step's <see cref="CellUse"/> of one list, so that the two ends of a queue can be independent.
/// <para>
/// Take <c>(q != []) -> { x := head(q); q := tail(q) }</c>, in the order of evaluation. The guard says that the list
/// has at least one item, and no append can make it false. <c>head(q)</c> is that item, so no append changes it either,
/// though another take would. The store is a take. So the step depends on takes, and not on appends.
/// </para>
/// <para>
/// It knows tests of the size, looks at the front, takes and appends. Anything else depends on the whole list.
/// </para>
/// </summary>
internal sealed class ListUse(Expr list)
{
    private Access _accesses = Access.Any;
    private long? _unaffectedFrom = 0;
    private long? _unaffectedUpTo = list.Domain.Capacity;

    // What the guards so far say of the size in the state.
    private long _leastSize;
    private long _greatestSize = list.Domain.Capacity;

    // The most items that the statements so far have taken and appended.
    private long _taken;
    private long _appended;

    /// <param name="assigned">The cell that the step writes, if it is an <c>assign</c>.</param>
    public static CellUse Of(Expr list, Step step, Expr? assigned)
    {
        var use = new ListUse(list);
        foreach (var premise in step.Premises.Concat(Premise.Tests(step.Guard)))
        {
            if (premise.Kind == PremiseKind.Test)
                use.Require(premise.Value!);
            else if (premise.Value is { } value)
                use.Evaluate(value);
        }

        if (assigned is not null)
            use.Store(assigned, step.Data[^1]);
        else
            Array.ForEach(step.Data, use.Evaluate);
        if (step.Block is { } block)
            use.Execute(block);
        return new CellUse(CellBox.Of(list), use._accesses, use._unaffectedFrom, use._unaffectedUpTo);
    }

    private SizeTest? TestIn(Expr e) => SizeTest.Of(e) is { } test && test.List.Equals(list) ? test : null;

    // A test that the step must pass. More items cannot fail one that asks for enough, nor fewer one that asks for
    // room.
    private void Require(Expr condition)
    {
        if (TestIn(condition) is not { } test || test.Turns.Length != 1)
        {
            Evaluate(condition);
            return;
        }

        NoteTurns(test);
        _leastSize = Math.Max(_leastSize, test.LeastSize ?? 0);
        _greatestSize = Math.Min(_greatestSize, test.GreatestSize ?? long.MaxValue);
        _accesses |= test.HoldsWhenEmpty ? Access.DependsOnAppends : Access.DependsOnTakes;
    }

    private void Evaluate(Expr e)
    {
        if (!e.ReadsGlobals)
            return;

        if (TestIn(e) is { } test)
        {
            NoteTurns(test);
            _accesses |= test.Turns.Length > 0 ? Access.AnyRead : Access.None;
        }
        else if (e.Op is Op.Head or Op.Index && e.Operands[0].Unwidened.Equals(list))
        {
            LookAtFront(lastPlace: e.Op == Op.Head ? 0 : e.Operands[1].High);
            Array.ForEach(e.Operands[1..], Evaluate);
        }
        else if (e.Equals(list))
        {
            UseWhole(Access.AnyRead);
        }
        else
        {
            Array.ForEach(e.Operands, Evaluate);
        }
    }

    // Past its last turn a test keeps its value as the list grows, and before its first as the list shrinks.
    private void NoteTurns(SizeTest test)
    {
        foreach (var turn in test.Turns)
        {
            if (_unaffectedFrom < turn + _taken)
                _unaffectedFrom = turn + _taken;
            if (_unaffectedUpTo >= turn - _appended)
                _unaffectedUpTo = turn - _appended - 1;
        }
    }

    private void LookAtFront(long lastPlace)
    {
        _unaffectedUpTo = null;
        _accesses |= Access.DependsOnTakes;

        // Unless a guard has asked for the item, its absence is an error that an append would hide.
        if (lastPlace >= _leastSize - _taken)
            _accesses |= Access.DependsOnAppends;
    }

    private void Execute(Term statement)
    {
        // A loop that is not written out may take or append any number of times.
        var writes = statement.Kind == TermKind.For && statement.Descendants().Any(WritesList);
        if (writes)
            UseWhole(Access.AnyWrite);

        if (statement.Kind == TermKind.Store)
            Store(statement.Data[0], statement.Data[1]);
        else
            Array.ForEach(statement.Data, Evaluate);
        Array.ForEach(statement.Parts, Execute);
    }

    private bool WritesList(Term statement) =>
        statement.Kind == TermKind.Store && Targets.CellOf(statement.Data[0]).Equals(list);

    private void Store(Expr target, Expr value)
    {
        if (!Targets.CellOf(target).Equals(list))
        {
            Evaluate(target);
            Evaluate(value);
        }
        else if (!target.Equals(list) || !(TryTake(value.Unwidened) || TryAppend(value.Unwidened)))
        {
            UseWhole(Access.AnyWrite);
        }
    }

    private bool TryTake(Expr value)
    {
        if (value.Op != Op.Tail || !value.Operands[0].Unwidened.Equals(list))
            return false;

        LookAtFront(lastPlace: 0);
        _accesses |= Access.Writes | Access.WritesOtherThanByAppending;
        _taken++;
        return true;
    }

    private bool TryAppend(Expr value)
    {
        if (value is not { Op: Op.Concat, Operands: [var front, var items] })
            return false;
        if (!front.Unwidened.Equals(list) && !TryAppend(front.Unwidened))
            return false;

        Evaluate(items);
        _unaffectedFrom = null;
        _accesses |= Access.Writes | Access.WritesOtherThanByTaking | Access.DependsOnAppends;
        _appended += Math.Min(items.Domain.Capacity, list.Domain.Capacity + 1);

        // Unless a guard has asked for room, the lack of it is an error that a take would hide.
        if (_appended > list.Domain.Capacity - _greatestSize)
            _accesses |= Access.DependsOnTakes;
        return true;
    }

    private void UseWhole(Access accesses)
    {
        _accesses |= accesses;
        _unaffectedFrom = null;
        _unaffectedUpTo = null;
    }
}
