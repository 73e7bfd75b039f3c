using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>A symmetric value that a point depends on.</summary>
/// <param name="Role">Equal for the values that the point treats alike.</param>
internal readonly record struct Mention(ulong Role, int Value);

/// <summary>
/// Turns a slow way to permute some numbered <i>points</i> into tables. A point is known by its orbit and by the values
/// that it mentions: <c>x[2]</c> is "an element of x, with 2 as its index". Its image is the point of that orbit with
/// the permuted values. It is immutable once it is made.
/// <para>
/// Such a list of mentions is a <i>reading</i>. A point that a rotation or a double swap leaves as it is has several:
/// the ring <c>{(0, 1), (1, 2), (2, 0)}</c> can be read from each of its values. No reading is better than another, so
/// whatever must not change under permutations takes them all.
/// </para>
/// </summary>
internal sealed class Orbits
{
    private readonly Dictionary<ulong, int> _pointsByCode = [];

    private Orbits(int points)
    {
        Keys = new ulong[points];
        Readings = new Mention[points][][];
    }

    /// <summary>By point: a pseudo-random number that is the same throughout its orbit.</summary>
    public ulong[] Keys { get; }

    /// <summary>By point. All readings of a point are equally long.</summary>
    public Mention[][][] Readings { get; }

    /// <summary>Null unless the images are those of a group action, which it checks on every point.</summary>
    /// <param name="imageOf">Gives null for a point that has none.</param>
    public static Orbits? TryOf(SymmetricValues values, int points, Func<int, Permutation, int?> imageOf)
    {
        var orbits = new Orbits(points);
        for (var point = 0; point < points; point++)
        {
            if (orbits.Readings[point] is null && !orbits.TryAddOrbitOf(point, values, imageOf))
                return null;
        }

        return orbits;
    }

    /// <summary>The point of an orbit that has these mentions, with their values permuted.</summary>
    public int ImageOf(int point, ReadOnlySpan<int> permutation)
    {
        var code = Keys[point];
        foreach (var (role, value) in Readings[point][0])
            code += Mixing.Of(role + (ulong)permutation[value]);
        return _pointsByCode[code];
    }

    private static ulong CodeOf(ulong key, Mention[] mentions) =>
        mentions.Aggregate(key, (code, mention) => code + Mixing.Of(mention.Role + (ulong)mention.Value));

    // The largest class of twins goes without saying.
    private static Mention[] MentionsOf(ulong key, SymmetricValues values, Predicate<Permutation> leavesAsItIs)
    {
        var classes = values.Sorts.SelectMany(sort => values.TwinClasses(sort, leavesAsItIs).Skip(1));
        return [.. classes.SelectMany((twins, role) => twins.Select(value => new Mention(RoleOf(role), value)))];

        ulong RoleOf(int number) => Mixing.Of(key + (ulong)number);
    }

    private bool TryAddOrbitOf(int first, SymmetricValues values, Func<int, Permutation, int?> imageOf)
    {
        var key = Mixing.Of((ulong)first);
        var readings = new List<(int Point, Mention[] Mentions)>();
        var pending = new Queue<(int Point, Mention[] Mentions)>();
        pending.Enqueue((first, MentionsOf(key, values, swap => imageOf(first, swap) == first)));
        while (pending.TryDequeue(out var next))
        {
            WorkBudget.Check();
            var (point, mentions) = next;
            var code = CodeOf(key, mentions);
            var isOfOtherOrbit = Readings[point] is not null;
            if (isOfOtherOrbit || _pointsByCode.GetValueOrDefault(code, point) != point)
                return false;
            if (!_pointsByCode.TryAdd(code, point))
                continue;

            Keys[point] = key;
            readings.Add(next);
            foreach (var generator in values.Generators)
            {
                if (imageOf(point, generator) is not { } image)
                    return false;
                pending.Enqueue(
                    (image, Array.ConvertAll(mentions, each => each with { Value = generator[each.Value] }))
                );
            }
        }

        foreach (var ofPoint in readings.GroupBy(each => each.Point, each => each.Mentions))
            Readings[ofPoint.Key] = [.. ofPoint];
        return true;
    }
}
