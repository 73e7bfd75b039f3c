using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace GlobalVars.Worker.Keys;

/// <summary>
/// Goes through the least hash of each home in a <see cref="KeySet"/>: a quotient, rounded up, that grows by steps.
/// </summary>
internal struct FirstHashes(KeySetSize size)
{
    private readonly ulong _buckets = (ulong)size.Buckets;
    private readonly ulong _step = (ulong)((UInt128.One << size.KeyBits) / (ulong)size.Buckets);
    private readonly ulong _stepRemainder = (ulong)((UInt128.One << size.KeyBits) % (ulong)size.Buckets);
    private ulong _quotient;
    private ulong _remainder;

    /// <summary>The next is then that of the home after this one.</summary>
    public void MoveTo(long home)
    {
        Debug.Assert(_buckets <= uint.MaxValue, "The product of the remainders must fit a word.");
        (var carried, _remainder) = Math.DivRem((ulong)home * _stepRemainder, _buckets);
        _quotient = ((ulong)home * _step) + carried;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        _remainder += _stepRemainder;
        var carries = Unsafe.BitCast<bool, byte>(_remainder >= _buckets);
        _remainder -= carries * _buckets;
        _quotient += _step + carries;
        return _quotient + Unsafe.BitCast<bool, byte>(_remainder != 0);
    }
}
