using System.Diagnostics;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Something that a state can say, and that a permutation turns into another of its kind: a <see cref="StatePart"/>, or
/// that a component is in some local state.
/// </summary>
internal struct Point
{
    public long Offset;
    public int Width;

    /// <summary>The same throughout its orbit.</summary>
    public ulong Key;

    /// <summary>
    /// What is added to its content to give its bits: the number of a local state, or what turns the number of one of
    /// the <see cref="SymmetricValues"/> into the bits for it.
    /// </summary>
    public ulong Bias;

    public bool HoldsValue;
    public Presence Presence;

    /// <summary>How many values it mentions.</summary>
    public int Arity;

    /// <summary>If it mentions one value: that value.</summary>
    public int Value;

    /// <summary>Likewise: its orbit's place in <see cref="SymmetricLayout.PointsByValue"/>.</summary>
    public int Row;

    /// <summary>Null unless it lies in a member of a <see cref="SortedRun"/>.</summary>
    public MemberPoint? Member;
}

/// <summary>A <see cref="MemberPlace"/>, with the number of a point for its address.</summary>
internal readonly record struct MemberPoint(long Offset, int AsFirst);

/// <summary>The points of a local state: its own, and those of the values that it keeps.</summary>
internal sealed record LocalPoints(int Point, int[] Kept);

/// <summary>A component that some permutation moves or changes.</summary>
internal sealed record MovingComponent(Field Field, LocalPoints[] ByLocalState);

/// <summary>How permutations act on the bits of a packed model's states. Threads may share it.</summary>
internal sealed class SymmetricLayout
{
    private SymmetricLayout(PackedModel program, SymmetricValues values, PointNumbers numbers, Orbits orbits)
    {
        Program = program;
        Values = values;
        Orbits = orbits;
        Points = [.. numbers.LocalStates.Select(PointOf), .. numbers.Parts.Select(part => PointOf(part, numbers))];
        PointsByValue = LinkToOrbits();
        IsLiteral = !numbers.HasUsedOrigins && orbits.Readings.All(readings => readings.Length == 1);

        bool Moves(int point) => Points[point] is { Arity: > 0 } or { HoldsValue: true } or { Member: not null };
        bool MovesAny(LocalPoints[] states) => states.Any(state => Moves(state.Point) || state.Kept.Any(Moves));
        bool SaysSomething(Component component) => component.Field.Bits + component.Values.Bits > 0;

        var moving = program
            .Components.Select((component, number) => (Component: component, Points: numbers.OfComponent(number)))
            .Where(each => SaysSomething(each.Component) && MovesAny(each.Points))
            .ToList();
        Components = [.. moving.Select(each => new MovingComponent(each.Component.Field, each.Points))];

        var ofCells = numbers.OfCells().Where(Moves).ToList();
        var isInLane = ofCells.ToLookup(point => Points[point] is { Arity: 1, HoldsValue: false, Member: null });
        var laneOrbits = isInLane[true].Select(point => Points[point]).GroupBy(point => point.Key);
        Lanes = new Lanes(laneOrbits.Select(orbit => orbit.OrderBy(point => point.Value).ToArray()));
        CellPoints = [.. isInLane[false]];

        Sorting = [.. SortingCode.For(program, numbers.SortedRuns).Select(listing => new Routine(listing))];

        var ofComponents = moving.SelectMany(each => new[] { each.Component.Field, each.Component.Values });
        MovingBits = new BitMask(
            ofComponents
                .Select(field => (field.Offset, (long)field.Bits))
                .Concat(ofCells.Select(point => (Points[point].Offset, (long)Points[point].Width)))
        );
    }

    public PackedModel Program { get; }

    public SymmetricValues Values { get; }

    public Orbits Orbits { get; }

    public Point[] Points { get; }

    /// <summary>For each orbit whose points mention one value, a row with the point for each value.</summary>
    public int[] PointsByValue { get; }

    /// <summary>Whether each point has one reading, and each local state its image by its term alone.</summary>
    public bool IsLiteral { get; }

    public Lanes Lanes { get; }

    /// <summary>Those of the cells that some permutation moves or changes, and that are in no lane.</summary>
    public int[] CellPoints { get; }

    public MovingComponent[] Components { get; }

    /// <summary>Run in order, they put the members of a permuted state's bags and sets back in order.</summary>
    public Routine[] Sorting { get; }

    /// <summary>The bits of those lanes, cell points and components. All others stay as they are.</summary>
    public BitMask MovingBits { get; }

    /// <summary>Null if the components' local states are not encoded alike.</summary>
    public static SymmetricLayout? TryOf(PackedModel program, SymmetricValues values)
    {
        var order = new KeptOrder(values);
        var keepsInstances = program.Components.Any(component => order.MattersToInstances(component.States));
        if (keepsInstances && Origins.MayKeepValues(program.Model, program.Start))
            return null;

        var numbers = new PointNumbers(program, values);
        var orbits = Orbits.TryOf(values, numbers.Count, numbers.ImageOf);
        return orbits is null ? null : new SymmetricLayout(program, values, numbers, orbits);
    }

    private Point PointOf(LocalState state)
    {
        var field = Program.Components[state.Component].Field;
        return new Point
        {
            Offset = field.Offset,
            Width = field.Bits,
            Bias = (ulong)state.Number,
        };
    }

    private Point PointOf(StatePart part, PointNumbers numbers) =>
        new()
        {
            Offset = part.Offset,
            Width = part.Width,
            HoldsValue = part.Referent is not null,
            Bias = part.Referent is { } sort ? part.FirstBits - (ulong)Values.FirstOf(sort) : 0,
            Presence = part.Presence,
            Member = part.Member is { } member ? new MemberPoint(member.Offset, numbers.AsFirst(part)) : null,
        };

    private int[] LinkToOrbits()
    {
        var rows = new Dictionary<ulong, int>();
        var byValue = new List<int>();
        for (var number = 0; number < Points.Length; number++)
        {
            ref var point = ref Points[number];
            point.Key = Orbits.Keys[number];
            var readings = Orbits.Readings[number];
            Debug.Assert(readings.Length == 1 || readings[0].Length > 1);
            point.Arity = readings[0].Length;
            if (point.Arity != 1)
                continue;

            if (rows.TryAdd(point.Key, byValue.Count))
                byValue.AddRange(Enumerable.Repeat(-1, Values.Count));
            point.Value = readings[0][0].Value;
            point.Row = rows[point.Key];
            byValue[point.Row + point.Value] = number;
        }

        return [.. byValue];
    }
}
