using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Editing;

/// <summary>The names that a model's files declare, and where each is used.</summary>
internal sealed class NameIndex
{
    private readonly Dictionary<string, Definition> _globals = [];
    private readonly Dictionary<string, List<Definition>> _fields = [];
    private readonly Dictionary<SourceText, SortedDictionary<int, Occurrence>> _byStart = [];

    public List<Definition> Definitions { get; } = [];

    /// <summary>Those in the model's one namespace. Of two with one name, it has the first.</summary>
    public IEnumerable<Definition> Globals => _globals.Values;

    /// <summary>File by file, in the order of the text.</summary>
    public IEnumerable<Occurrence> Occurrences => _byStart.Values.SelectMany(ofFile => ofFile.Values);

    /// <summary>Selections that errors keep from being told which of several records they belong to.</summary>
    public List<Token> DoubtfulFields { get; } = [];

    public Definition? Global(string name) => _globals.GetValueOrDefault(name);

    public List<Definition> FieldsNamed(string name) => _fields.GetValueOrDefault(name) ?? [];

    public IEnumerable<Definition> FieldsOf(Definition type) =>
        Definitions.Where(each => each.Role == Role.Field && each.Owner == type);

    public Occurrence? Of(Token token) =>
        token.At.Source is { } source ? In(source).GetValueOrDefault(token.At.Start) : null;

    public Occurrence? At(SourceText source, int offset) =>
        In(source).Values.LastOrDefault(occurrence => occurrence.At.Touches(offset));

    public IEnumerable<Occurrence> OccurrencesOf(Definition definition) =>
        Occurrences.Where(occurrence => occurrence.Definition == definition);

    public Definition Declare(Role role, Token name, Location whole, Definition? owner = null)
    {
        var definition = new Definition(role, name, whole) { Owner = owner };
        Definitions.Add(definition);
        Use(name.At, definition);

        if (role == Role.Field)
            _fields[name.Text] = [.. FieldsNamed(name.Text), definition];
        else if (role != Role.Property && !definition.IsLocal)
            _globals.TryAdd(name.Text, definition);
        return definition;
    }

    /// <summary>An enumeration may be written out again, and its values are the same then.</summary>
    public void DeclareValue(Token name, Definition? owner)
    {
        if (Global(name.Text) is { Role: Role.Value } earlier)
            Use(name.At, earlier);
        else
            Declare(Role.Value, name, name.At, owner);
    }

    /// <summary>Several cases of a variant may have a field, which is one field then.</summary>
    public void DeclareField(Token name, Location whole, Definition? owner)
    {
        if (FieldsNamed(name.Text).Find(field => field.Owner == owner) is { } earlier)
            Use(name.At, earlier);
        else
            Declare(Role.Field, name, whole, owner);
    }

    /// <param name="definition">Null for a name that stands for nothing.</param>
    public void Use(Location at, Definition? definition)
    {
        WorkBudget.Check();
        if (definition is null)
            return;

        if (!_byStart.TryGetValue(at.Source!, out var ofFile))
            _byStart[at.Source!] = ofFile = [];
        ofFile.TryAdd(at.Start, new Occurrence(at, definition));
    }

    public void UseGlobal(Token name) => Use(name.At, Global(name.Text));

    /// <param name="record">The name of the record that it is selected from, if that is known.</param>
    public void UseField(Token name, string? record)
    {
        var candidates = FieldsNamed(name.Text).FindAll(field => record is null || field.Owner?.Name.Text == record);
        if (candidates is [var only])
            Use(name.At, only);
        else if (candidates.Count > 1)
            DoubtfulFields.Add(name);
    }

    /// <summary>A quoted label spells names too, and would match nothing if one of those were changed.</summary>
    public void UseInLabel(Token quoted)
    {
        var start = quoted.At.Start + 1;
        var inner = new SourceText("label", quoted.At.Text[1..^1].Replace('"', ' '));
        foreach (var word in Lexer.Read(inner).Where(word => word.Kind == TokenKind.Name))
        {
            if (
                Global(word.Text) is
                { Role: Role.Action or Role.Variable or Role.Value or Role.Case or Role.Type } named
            )
                Use(new Location(quoted.At.Source, start + word.At.Start, word.At.Length), named);
        }
    }

    private SortedDictionary<int, Occurrence> In(SourceText source) => _byStart.GetValueOrDefault(source) ?? [];
}
