using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Routines;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Calculus;

/// <summary>The numbers, the order, the spelling and the bits of random nested types, and the code for them.</summary>
public sealed class DomainTests
{
    private const string Named = """
        type Colour = {red, green};
        type Pair = record {key: -1..1, tint: Colour?};
        type Note = variant {ping(key: 0..1), halt, void(none: 1..0), pong(tint: Colour?, key: 0..1)};

        """;

    private const int MostListed = 400;

    [Fact]
    public async Task The_values_of_a_type_are_numbered_in_order_and_without_gaps()
    {
        var listed = 0;
        foreach (var dice in Dice.Cases(300))
        {
            var domain = RandomDomain(dice);
            if (domain.Size > MostListed)
                continue;

            listed++;
            await dice.CheckAsync(domain, () =>
            {
                var values = domain.Values().ToList();
                Assert.Equal(NaiveValues(domain).Distinct().Order(), values);
                Assert.All(values.Index(), each => Assert.Equal(each.Index, domain.PlaceOf(each.Item)));
                return Task.CompletedTask;
            });
        }

        Assert.InRange(listed, 100, int.MaxValue);
    }

    [Fact]
    public async Task Code_numbers_and_orders_values_as_their_type_does()
    {
        foreach (var dice in Dice.Cases(300))
        {
            var domain = RandomDomain(dice);
            if (domain.IsEmpty || domain.Bits > 1000)
                continue;

            await dice.CheckAsync(domain, () =>
            {
                var (a, b) = (RandomValue(dice, domain), RandomValue(dice, domain));
                Assert.Equal(a, domain.Parse(domain.Spell(a)));
                Assert.Equal(1 + Math.Sign(a.CompareTo(b)), Run((code, values) => OrderOf(code, values, domain, a, b)));
                if (!domain.IsNumbered)
                    return Task.CompletedTask;

                var place = domain.PlaceOf(a);
                Assert.Equal(a, domain.ValueAt(place));
                Assert.Equal(1, Run((_, values) => values.PlaceOf(values.Constant(domain, a)).EqualTo(place)));
                Assert.Equal(
                    1,
                    Run((_, values) => values.AreEqual(values.ValueAt(domain, place), values.Constant(domain, a)))
                );
                return Task.CompletedTask;
            });
        }
    }

    private static Node OrderOf(Assembler code, ValueCode values, Domain domain, Datum a, Datum b)
    {
        var result = code.NewRegister(0);
        var (first, second) = (values.Constant(domain, a), values.Constant(domain, b));
        code.Skippable(less =>
            code.Either(
                greater =>
                {
                    values.Compare(first, second, new Order(less, greater));
                    code.Set(result, 1);
                },
                () => code.Set(result, 2)
            )
        );
        return result;
    }

    // Interpreted and compiled.
    private static unsafe int Run(Func<Assembler, ValueCode, Node> write)
    {
        var code = new Assembler();
        var listing = code.Finish(write(code, new ValueCode(code)), row: default);
        var result = new Routine(listing).Run(state: null, into: null);
        Assert.Equal(result, new Routine(listing, interpretedRuns: 0).Run(state: null, into: null));
        return result;
    }

    private static Domain RandomDomain(Dice dice)
    {
        string Leaf() => dice.Pick("Bool", "Colour", "Pair", "Note", "(-2..0)", "(5..5)", "(1..0)", "(0..99)");
        string Type(int depth) =>
            dice.Below(depth == 0 ? 1 : 8) switch
            {
                0 => Leaf(),
                1 => $"({Type(depth - 1)})?",
                2 => $"set of {Leaf()}",
                3 => $"map[{dice.Pick("Bool", "Colour?", "1..0", "set of Bool")}] of {Type(depth - 1)}",
                _ => $"{dice.Pick("list", "set", "bag", "set", "bag")}({dice.Below(4)}) of {Type(depth - 1)}",
            };

        var bound = Lts.Bind($"{Named}proc P(v: {Type(1 + dice.Below(3))}) = delta;");
        return new Substitution().Apply(bound.Model.Processes[0].Parameters[0].Extent).Hull;
    }

    private static Datum RandomValue(Dice dice, Domain domain)
    {
        IEnumerable<Datum> Items(long count) =>
            Enumerable.Range(0, (int)count).Select(_ => RandomValue(dice, domain.Item!));

        return domain.Kind switch
        {
            _ when domain.Item is null => domain.ValueAt(dice.Below((int)domain.Size)),
            _ when domain.Item.IsEmpty => domain.First,
            SortKind.Optional => dice.OneIn(4) ? Datum.Nil : RandomValue(dice, domain.Item),
            SortKind.Map => Datum.Sequence([.. Items(domain.Capacity)]),
            _ => domain.Sort.Collect(Items(dice.Below(1 + (int)Math.Min(domain.Capacity, 4)))),
        };
    }

    private static IEnumerable<Datum> NaiveValues(Domain domain)
    {
        if (domain.Item is null)
            return domain.Values();
        if (domain.Sort.IsOptional)
            return NaiveValues(domain.Item).Append(Datum.Nil);

        List<Datum[]> longest =
        [
            [],
        ];
        var all = new List<Datum[]>(longest);
        for (var length = 1; length <= domain.Capacity; length++)
        {
            var longer = longest.SelectMany(items =>
                NaiveValues(domain.Item).Select(next => domain.Sort.Collect([.. items, next]))
            );
            longest = [.. longer.Distinct().Select(value => value.Items)];
            all.AddRange(longest);
        }

        return (domain.Kind == SortKind.Map ? longest : all).Select(domain.Sort.Collect);
    }
}
