using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Products;

/// <summary>Writes the edges that leave one state of a product, with the claim of each step. For one thread.</summary>
/// <param name="claims">Null unless the steps make claims.</param>
internal sealed unsafe class ProductEdges(TagLayout layout, ProductLabels labels, ClaimSpace? claims)
{
    // Those of the inner state's steps.
    private readonly List<int> _made = [];
    private Successors _into = null!;
    private Successors.Mark _start;
    private Row _state;
    private int _blocked;

    /// <summary>The tag of the present watcher's state 0. Each other place has its own beside that.</summary>
    public int Origin { get; set; }

    /// <summary>Comes after the inner state is expanded, if it is.</summary>
    /// <param name="madeBefore">How many claims there were before that.</param>
    public void Begin(Row state, Successors into, int madeBefore)
    {
        _into = into;
        _start = into.End;
        _state = state;
        _blocked = 0;
        if (claims is null)
            return;

        _made.Clear();
        _made.AddRange(CollectionsMarshal.AsSpan(claims.Made)[madeBefore..]);
        CollectionsMarshal.SetCount(claims.Made, madeBefore);
    }

    /// <param name="label">That of the step, in any flavour.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Step(in SuccessorCursor step, LabelId label, Place target)
    {
        layout.Append(_into, label, step.Target, Origin + target.Value);
        claims?.Made.Add(_made[step.Place]);
    }

    /// <summary>Notes a step that is due, though the watcher cannot follow it.</summary>
    public void Block(in SuccessorCursor step, Place here)
    {
        layout.Append(_into, labels.Blocked(step.Label), _state, Origin + here.Value);
        claims?.Made.Add(_made[step.Place]);
        _blocked++;
    }

    public void Jump(Place target) => layout.Append(_into, labels.Jump, _state, Origin + target.Value);

    /// <summary>Blocked steps with one label have become equal. Steps with claims count apart all the same.</summary>
    public void End()
    {
        if (_blocked > 1 && claims is null)
            _into.RemoveDuplicates(_start, layout.Shape);
    }
}
