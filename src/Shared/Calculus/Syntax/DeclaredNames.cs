namespace GlobalVars.Calculus.Syntax;

/// <summary>
/// The little that parsing must know of a model's names: no word is reserved, so one that the model declares is not
/// taken for a word of this language or of another.
/// </summary>
/// <param name="Has">Whether the name may be declared. It may err towards true.</param>
/// <param name="IsFunction">Whether it is that of a function or a type, which can be applied to arguments.</param>
internal sealed record DeclaredNames(Predicate<string> Has, Predicate<string> IsFunction)
{
    public static readonly DeclaredNames None = new(_ => false, _ => false);

    /// <summary>Those of a model that is not parsed yet.</summary>
    public static DeclaredNames In(IEnumerable<Token> tokens)
    {
        var all = new HashSet<string>();
        var functions = new HashSet<string>();
        foreach (var (before, token) in tokens.Zip(tokens.Skip(1)))
        {
            if (token.Kind != TokenKind.Name)
                continue;

            var isFunction = before.IsName("fun") || before.Is("type");
            if (isFunction)
                functions.Add(token.Text);
            if (isFunction || before.IsName("block") || before.IsAny("const", "var", "act", "proc", ","))
                all.Add(token.Text);
        }

        return new DeclaredNames(all.Contains, functions.Contains);
    }
}
