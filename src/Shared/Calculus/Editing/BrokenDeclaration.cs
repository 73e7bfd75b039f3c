using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>
/// Reads the names off a declaration that cannot be parsed, as the one that is being typed mostly is. It goes by the
/// tokens next to each name, and takes a local name to reach to the declaration's end.
/// </summary>
/// <param name="reach">From its start to that of whatever follows it.</param>
internal sealed class BrokenDeclaration(NameIndex index, List<Token> tokens, Location reach)
{
    private readonly List<Definition> _locals = [];

    private Role? Declares =>
        tokens[0].Text switch
        {
            "const" => Role.Constant,
            "type" => Role.Type,
            "var" => Role.Variable,
            "fun" => Role.Function,
            "block" => Role.Block,
            "act" => Role.Action,
            "proc" => Role.Process,
            "prop" => Role.Property,
            _ => null,
        };

    public List<Definition> DeclareGlobals()
    {
        var before = index.Definitions.Count;
        var isList = Declares is Role.Constant or Role.Variable or Role.Action;
        var depth = 0;
        Definition? head = null;
        foreach (var (place, token) in tokens.Index())
        {
            depth += token.Nesting;
            if (token.Kind != TokenKind.Name || Declares is not { } role)
                continue;

            var startsItem = At(place - 1).IsAny(",", "{");
            if (place == 1 || (isList && depth == 0 && startsItem))
                head = index.Declare(role, token, token.At.To(tokens[^1].At));
            else if (role == Role.Type && At(place + 1).Is(":"))
                index.DeclareField(token, WithType(place), head);
            else if (role == Role.Type && startsItem && At(3).IsName("variant"))
                index.Declare(Role.Case, token, token.At, head);
            else if (role == Role.Type && startsItem)
                index.DeclareValue(token, head);
        }

        return index.Definitions[before..];
    }

    public void Resolve()
    {
        foreach (var (place, token) in tokens.Index().Skip(1))
        {
            if (token.Kind == TokenKind.Quoted)
                index.UseInLabel(token);
            else if (token.Kind == TokenKind.Name && index.Of(token) is null)
                Resolve(place, token);
        }
    }

    private void Resolve(int place, Token name)
    {
        var before = At(place - 1);
        if (before.IsAny("mu", "nu"))
            Enter(Role.FixpointVariable, name, before.At.To(name.At));
        else if (At(place + 1).Is(":"))
            Enter(Role.Local, name, WithType(place));
        else if (before.IsName("let"))
            Enter(Role.Local, name, name.At);
        else if (At(place + 1).IsName("in") && (before.IsAny("sum", "forall", "exists") || before.IsName("for")))
            Enter(Role.Local, name, name.At);
        else if (IsField(place))
            index.UseField(name, record: null);
        else
            index.Use(name.At, LocalFor(place) ?? index.Global(name.Text));
    }

    // No local name can be called.
    private Definition? LocalFor(int place) =>
        At(place + 1).Is("(") ? null : _locals.FindLast(local => local.Name.Text == tokens[place].Text);

    // A '.' also follows a step or a binder.
    private bool IsField(int place)
    {
        var name = tokens[place].Text;
        if (!At(place - 1).Is(".") || index.FieldsNamed(name).Count == 0)
            return false;

        var whole = At(place - 2);
        var isBound = At(place - 3).Is("..");
        var followsValue =
            whole.Is("]")
            || (index.Of(whole)?.Definition.Role is Role.Variable or Role.Local or Role.Field && !isBound);
        return followsValue || (LocalFor(place) ?? index.Global(name)) is null;
    }

    private void Enter(Role role, Token name, Location whole)
    {
        var local = index.Declare(role, name, whole);
        local.Reach = new Location(reach.Source, whole.End, reach.End - whole.End);
        _locals.Add(local);
    }

    // From a name to the end of the type after its ':'.
    private Location WithType(int place)
    {
        var last = place + 1;
        for (var depth = 0; last + 1 < tokens.Count; last++)
        {
            var next = tokens[last + 1];
            var opens = next.IsAny("(", "[") || (next.Is("{") && tokens[last].Is(":"));
            if (depth == 0 && !opens && next.IsAny(",", ")", "]", "{", "}", ".", "|", "->", "=", ";"))
                break;

            depth += next.Nesting;
        }

        return tokens[place].At.To(tokens[last].At);
    }

    private Token At(int place) =>
        place >= 0 && place < tokens.Count ? tokens[place] : new Token(TokenKind.End, "", default);
}
