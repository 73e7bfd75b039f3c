using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.PartialOrder;

/// <summary>A list must have a size in this range.</summary>
/// <param name="Offset">That of its length.</param>
internal readonly record struct SizeBound(long Offset, int Width, long Least, long Greatest)
{
    public unsafe bool HoldsIn(ulong* state)
    {
        var size = Width == 0 ? 0 : (long)BitString.Read(state, Offset, Width);
        return Least <= size && size <= Greatest;
    }
}

/// <summary>For each cell and each <see cref="Access"/>: the components that have it, in any local state.</summary>
internal sealed class CellUsers(PackedModel program)
{
    private const int HabitCount = 6;

    private readonly Users[] _users = new Users[program.Cells.Length * HabitCount];
    private readonly HashSet<(int Component, CellBox Box, Access Accesses)> _added = [];

    public void Add(int component, CellUse use)
    {
        if (!_added.Add((component, use.Box, use.Accesses)))
            return;

        foreach (var cell in use.Box.Cells)
        {
            for (var bit = 0; bit < HabitCount; bit++)
            {
                if (use.Accesses.HasFlag((Access)(1 << bit)))
                    _users[(cell * HabitCount) + bit].Add(component);
            }
        }
    }

    /// <summary>
    /// The bounds within which a use commutes with all that any component outside a group can ever do. Null if there
    /// are none.
    /// </summary>
    public List<SizeBound>? BoundsFor(CellUse use, int[] group)
    {
        var bounds = new List<SizeBound>();
        foreach (var cell in use.Box.Cells)
        {
            var others = AccessesOutside(group, cell);
            if (AffectsOthers(use.Accesses, others))
                return null;
            if (!others.HasFlag(Access.Writes))
                continue;

            var length = new SizeBound(
                program.Cells[cell].Offset,
                use.Box.Variable.Domain.LengthBits(),
                Least: 0,
                Greatest: long.MaxValue
            );
            if (!others.HasFlag(Access.WritesOtherThanByAppending) && use.UnaffectedFrom is { } least)
                bounds.Add(length with { Least = least });
            else if (!others.HasFlag(Access.WritesOtherThanByTaking) && use.UnaffectedUpTo is { } greatest)
                bounds.Add(length with { Greatest = greatest });
            else
                return null;
        }

        return bounds;
    }

    // Whether the others may do something else once a step with these accesses has been taken.
    private static bool AffectsOthers(Access own, Access others)
    {
        if (!own.HasFlag(Access.Writes) || !others.HasFlag(Access.Any))
            return false;

        var isHarmlessAppend =
            !own.HasFlag(Access.WritesOtherThanByAppending) && !others.HasFlag(Access.DependsOnAppends);
        var isHarmlessTake = !own.HasFlag(Access.WritesOtherThanByTaking) && !others.HasFlag(Access.DependsOnTakes);
        return !isHarmlessAppend && !isHarmlessTake;
    }

    private Access AccessesOutside(int[] group, int cell)
    {
        var accesses = Access.None;
        for (var bit = 0; bit < HabitCount; bit++)
        {
            if (!_users[(cell * HabitCount) + bit].AreAllIn(group))
                accesses |= (Access)(1 << bit);
        }

        return accesses;
    }

    /// <summary>Up to two components. More count as anyone.</summary>
    private struct Users
    {
        private int? _first;
        private int? _second;
        private bool _areMany;

        public void Add(int component)
        {
            _first ??= component;
            if (_first != component)
                _second ??= component;
            _areMany |= _first != component && _second != component;
        }

        public readonly bool AreAllIn(int[] group) =>
            !_areMany
            && (_first is not { } first || group.Contains(first))
            && (_second is not { } second || group.Contains(second));
    }
}
