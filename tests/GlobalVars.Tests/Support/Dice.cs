using CsCheck;

namespace GlobalVars.Tests.Support;

/// <summary>
/// Seeded random choices. Every run of a test sees the same cases; RANDOM_SCALE=50 makes it see fifty times as many.
/// </summary>
internal sealed class Dice(int seed)
{
    private readonly PCG _random = new(1, (ulong)seed * 0x9E3779B97F4A7C15);

    public int Seed => seed;

    public static IEnumerable<Dice> Cases(int count) =>
        Enumerable
            .Range(
                1,
                count * (int.TryParse(Environment.GetEnvironmentVariable("RANDOM_SCALE"), out var scale) ? scale : 1)
            )
            .Select(seed => new Dice(seed));

    /// <summary>Shows the input of a case that fails.</summary>
    public async Task CheckAsync(object input, Func<Task> check)
    {
        try
        {
            await check();
        }
        catch (Exception e)
        {
            throw new InvalidOperationException($"Case {seed}:\n{input}", e);
        }
    }

    public T Draw<T>(Gen<T> generator) => generator.Generate(_random, null, out _);

    public int Below(int bound) => Draw(Gen.Int[0, bound - 1]);

    public bool OneIn(int odds) => Below(odds) == 0;

    public T Pick<T>(params IReadOnlyList<T> items) => items[Below(items.Count)];

    public T Any<T>(params Func<T>[] makers) => Pick(makers)();
}
