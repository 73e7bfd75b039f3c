using System.Runtime.CompilerServices;
using GlobalVars.Protocol.Ids;

namespace GlobalVars.Worker.States;

/// <summary>
/// States with consecutive ids, which a kernel takes from the front. Keep it in a field that is not readonly.
/// </summary>
internal struct StateRange(long first, long end)
{
    private long _next = first;

    /// <summary>The number of states before those that are left.</summary>
    public readonly long Next => _next;

    public readonly long End => end;

    public readonly bool HasMore => _next < end;

    /// <summary>The state that <see cref="MoveNext"/> took.</summary>
    public readonly StateId Current => new((uint)(_next - 1));

    public static StateRange Only(StateId state) => new(state.Value, state.Value + 1L);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        if (!HasMore)
            return false;

        _next++;
        return true;
    }

    /// <summary>Takes up to so many states, to be gone through in a loop.</summary>
    public StateRange Take(int count)
    {
        var taken = _next;
        _next = Math.Min(end, taken + count);
        return new StateRange(taken, _next);
    }

    public readonly StateRange GetEnumerator() => this;
}
