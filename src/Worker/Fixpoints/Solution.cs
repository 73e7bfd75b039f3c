using GlobalVars.Calculus.Logic;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Worker.Fixpoints;

/// <summary>
/// One bit for each state and equation, twice over: with all that is unknown taken as false, and taken as true.
/// What holds in the first holds for certain, and what fails in the second fails for certain.
/// </summary>
internal sealed unsafe class Solution(Arena arena, EquationSystem system) : ISnapshot
{
    private readonly nint[] _sets = new nint[2 * system.Nodes.Length];

    public long States { get; set; }

    public long Words => Bits.WordsFor(States);

    public ulong* Of(int node, bool optimistic) => Slot((2 * node) + (optimistic ? 1 : 0));

    /// <summary>A word of a node that does not move, from its operands as they stand.</summary>
    public ulong Combine(Equation equation, long word, bool optimistic)
    {
        var all = equation.Kind == NodeKind.And;
        var (value, decided) = (all ? ulong.MaxValue : 0, all ? 0 : ulong.MaxValue);
        foreach (var operand in equation.Operands)
        {
            value = all ? value & Of(operand, optimistic)[word] : value | Of(operand, optimistic)[word];
            if (value == decided)
                break;
        }
        return value;
    }

    public void Save(Stream to)
    {
        to.Put(States);
        for (var slot = 0; slot < _sets.Length; slot++)
        {
            to.Put(_sets[slot] != 0);
            if (_sets[slot] != 0)
                to.PutBytes((byte*)_sets[slot], Words * 8);
        }
    }

    public void Load(Stream from)
    {
        States = from.Get<long>();
        for (var slot = 0; slot < _sets.Length; slot++)
        {
            if (from.Get<bool>())
                from.GetBytes((byte*)Slot(slot), Words * 8);
        }
    }

    private ulong* Slot(int slot) =>
        (ulong*)(_sets[slot] != 0 ? _sets[slot] : _sets[slot] = (nint)arena.Allocate<ulong>(Words));
}
