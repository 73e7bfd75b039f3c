namespace GlobalVars.Tests.Circle.Hen;

/// <summary>Half of a circle that <see cref="ArchitectureTests"/> must find. The use is hidden in a lambda.</summary>
internal static class Hen
{
    public static Func<object> Lay() => () => new Egg.Egg();
}
