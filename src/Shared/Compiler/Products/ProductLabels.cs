using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Products;

/// <summary>
/// The source's labels in a few <i>flavours</i>, which say what the product knows of a step, and then one for all
/// <i>jumps</i>: the edges on which a watcher starts or ends, and the model stands still.
/// <code>
/// flavour 0      nothing more
/// flavour 1      idle: a step that no watcher follows leads back to its own state
/// flavour 2      blocked: a self-loop that stands for a step which the watcher cannot follow, but which is still due
/// flavour 2 + m  an automaton lacks the marks that are the bits of m
/// </code>
/// </summary>
internal sealed class ProductLabels : LabelTable
{
    private const ulong IdleFlavour = 1;
    private const ulong BlockedFlavour = 2;

    private readonly LabelTable _inner;
    private readonly ulong _perFlavour;

    /// <exception cref="ModelException">They are too many.</exception>
    public ProductLabels(LabelTable inner, Watcher[] watchers, IdleSteps idle)
    {
        var marks = watchers.Max(watcher => watcher.Marks);
        var flavours =
            marks is { } most ? BlockedFlavour + (1UL << most)
            : idle == IdleSteps.Flavoured ? IdleFlavour + 1
            : 1;
        if ((UInt128)inner.Count * flavours >= Limits.Labels)
            throw new ModelException(
                "with its props, the model passes the limit of 1.5 · 2^63 different labels; use smaller types"
            );

        _inner = inner;
        _perFlavour = inner.Count;
        Jump = new LabelId(flavours * _perFlavour);
    }

    public LabelId Jump { get; }

    public override LabelId EndOfSteps => Jump;

    public override ulong Count => Jump.Value + 1;

    public LabelId Idle(LabelId label) => label + (IdleFlavour * _perFlavour);

    public LabelId Blocked(LabelId label) => label + (BlockedFlavour * _perFlavour);

    public LabelId Lacking(ulong marks, LabelId label) =>
        marks == 0 ? label : label + ((BlockedFlavour + marks) * _perFlavour);

    /// <summary>The label of a step as the source has it.</summary>
    public LabelId Plain(LabelId label) => new(label.Value % _perFlavour);

    public override string Spell(LabelId label) => _inner.Spell(Plain(label));

    public override LabelId? Find(string spelling) => _inner.Find(spelling);

    public override LabelId Relabel(LabelId label, Func<LabelId, LabelId> replace) =>
        label == Jump ? label : replace(Plain(label)) + (label - Plain(label));

    public override Predicate<LabelId> TestFor(LabelPattern pattern)
    {
        switch (pattern.Kind)
        {
            case PatternKind.Watched:
                return label => label == Jump || FlavourOf(label) != BlockedFlavour;
            case PatternKind.Idle:
                return label => FlavourOf(label) == IdleFlavour;
            case PatternKind.Marked:
                var bit = 1UL << pattern.Mark;
                return label => FlavourOf(label) <= BlockedFlavour || ((FlavourOf(label) - BlockedFlavour) & bit) == 0;
            default:
                var test = _inner.TestFor(pattern);
                return label => test(Plain(label));
        }
    }

    private ulong FlavourOf(LabelId label) => label.Value / _perFlavour;
}
