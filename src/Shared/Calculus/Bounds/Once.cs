namespace GlobalVars.Calculus.Bounds;

/// <summary>
/// A value that one thread works out when it is first needed. Unlike a <see cref="Lazy{T}"/> it remembers no exception,
/// so work that one <see cref="WorkBudget"/> has cut short can be done under another.
/// </summary>
internal sealed class Once<T>(Func<T> make)
{
    private T _value = default!;
    private bool _isMade;
    private object? _gate;

    public T Value => LazyInitializer.EnsureInitialized(ref _value, ref _isMade, ref _gate, make);
}
