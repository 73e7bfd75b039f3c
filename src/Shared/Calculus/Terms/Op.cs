using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>The operators of expressions. The numbers are part of the stored format: add at the end.</summary>
internal enum Op : byte
{
    Constant,
    Local,
    Cell,
    Element,
    Not,
    And,
    Or,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    If,
    Min,
    Max,
    Abs,

    /// <summary>Two bounds and a body, as for the next one and for <see cref="Filter"/>.</summary>
    Forall,
    Exists,

    /// <summary>Stands for both bounds of a type that is no range. It has no value, only a domain.</summary>
    Type,

    /// <summary>Its operand, which must lie in its domain.</summary>
    Fit,

    /// <summary>Its operand in another sort: see <see cref="Subtyping"/>.</summary>
    Convert,
    Record,

    /// <summary>The field with the number that it carries.</summary>
    Field,
    List,
    Index,
    Head,
    Tail,
    Concat,
    Set,

    /// <summary>The set of the values for which the body holds.</summary>
    Filter,

    /// <summary>Of sets or of bags, as is the next one.</summary>
    Union,
    Difference,
    Intersection,
    Subset,

    /// <summary>Of any collection, as is the next one.</summary>
    Size,
    Member,

    /// <summary>A declared function. No ground expression has one.</summary>
    Call,

    /// <summary>A value, and a body in which a local has it. A function's argument becomes one too.</summary>
    Let,

    // The next five occur only in the compiler. The first four are its unknowns: where a state's term has a constant, a
    // term that stands for many states has one of these.

    /// <summary>The value that a <c>let</c> or a <c>sum</c> gave a name in this step.</summary>
    Chosen,

    /// <summary>A value that a component keeps in the state.</summary>
    Kept,

    /// <summary>A parameter of a process, with the argument as its operand.</summary>
    Argument,

    /// <summary>An expression over other unknowns, which is no run-time error where it is used.</summary>
    Derived,

    /// <summary>Whether its operand evaluates without a run-time error.</summary>
    Succeeds,

    /// <summary>The variant of the case with the number that it carries, made of its fields.</summary>
    Case,

    /// <summary>Whether a variant is of that case.</summary>
    Is,

    /// <summary>The field of a variant with the number that it carries, which the variant's case may lack.</summary>
    CaseField,

    /// <summary>The members of a collection. This and the next two are the <see cref="Role.Source"/>s.</summary>
    Members,
    Subsets,

    /// <summary>The integers from one operand to the other.</summary>
    Between,

    /// <summary>
    /// A binder that joins the values of its body with <c>+</c>: sets, lists or integers. Generators are made of it.
    /// </summary>
    Gather,

    /// <summary>Of the members of a set, as are the next two.</summary>
    Least,
    Greatest,

    /// <summary>The only one.</summary>
    The,

    /// <summary>Its operand, with a bag for each list that its sort has one for.</summary>
    Bag,

    /// <summary>How often a collection has a value.</summary>
    Count,

    /// <summary>The map with these items, in the order of their keys.</summary>
    Map,

    /// <summary>A binder that gives the map from each value of its name to that of its body.</summary>
    Tabulate,

    /// <summary>The item that a map has for a key.</summary>
    Lookup,
}
