using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>The values of the locals in reach, innermost first. Null stands for none.</summary>
internal sealed record Bindings(int Slot, Datum Value, Bindings? Outer)
{
    public Datum this[int slot]
    {
        get
        {
            var binding = this;
            while (binding.Slot != slot)
                binding = binding.Outer!;

            return binding.Value;
        }
    }
}
