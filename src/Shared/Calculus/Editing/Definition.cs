using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>What a stretch of text is. Those up to <see cref="FixpointVariable"/> are declared names.</summary>
internal enum Role
{
    Constant,

    /// <summary>Of an enumeration.</summary>
    Value,

    /// <summary>Of a variant.</summary>
    Case,
    Type,
    Variable,
    Function,
    Block,
    Action,
    Process,
    Property,
    Field,

    /// <summary>A parameter or a bound name.</summary>
    Local,
    FixpointVariable,
    Keyword,
    Number,

    /// <summary>In quotes.</summary>
    Label,
    Operator,
    Comment,
}

/// <summary>A name at the place that declares it.</summary>
/// <param name="whole">The declaration, without a keyword before it.</param>
internal sealed class Definition(Role role, Token name, Location whole)
{
    public Role Role { get; } = role;

    public Token Name { get; } = name;

    public Location Whole { get; } = whole;

    /// <summary>The type that a field or a value is declared in, if that has a name.</summary>
    public Definition? Owner { get; init; }

    /// <summary>Where a local name can be used.</summary>
    public Location Reach { get; set; }

    public bool IsLocal => Role is Role.Local or Role.FixpointVariable;
}

/// <summary>A name in the text, with what it stands for.</summary>
internal sealed record Occurrence(Location At, Definition Definition)
{
    public bool IsDeclaration => At == Definition.Name.At;
}
