namespace GlobalVars.Tests.Circle.Egg;

/// <summary>The other half. The use is hidden in an asynchronous method.</summary>
internal sealed class Egg
{
    public static async Task<object> HatchAsync()
    {
        await Task.Yield();
        return Hen.Hen.Lay();
    }
}
