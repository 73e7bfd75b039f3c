using System.Text;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Syntax;

/// <summary>One file of a model.</summary>
/// <param name="identity">What its <see cref="FileSet"/> knows it by.</param>
/// <param name="entry">The path in the main file through which it was first reached.</param>
internal sealed class ModelFile(SourceText source, string identity, Location entry)
{
    public SourceText Source { get; } = source;

    public string Identity { get; } = identity;

    public Location Entry { get; } = entry;

    /// <summary>In the order of the text, without those that have an error.</summary>
    public List<(Token Path, ModelFile File)> Imports { get; } = [];
}

/// <summary>
/// A model's main file, and all that it imports. They are found by their tokens, before any is parsed.
/// </summary>
internal sealed class ModelFiles
{
    private readonly Dictionary<string, ModelFile> _byIdentity = [];

    // The files whose imports are being followed, each imported by the one before.
    private readonly List<ModelFile> _chain = [];

    // By the name that each was asked for under.
    private readonly Dictionary<string, (Token Path, ModelFiles Files)> _specifications = [];
    private long _bytes;

    /// <summary>What cannot be imported is left out, and has an error.</summary>
    public ModelFiles(SourceText main, FileSet origin)
    {
        Origin = origin;
        _bytes = Encoding.UTF8.GetByteCount(main.Text);
        Add(new ModelFile(main, origin.IdentityOf(main.Name), entry: default));
    }

    public FileSet Origin { get; }

    /// <summary>Each once, in the order in which they were reached.</summary>
    public List<ModelFile> All { get; } = [];

    public ModelFile Main => All[0];

    public List<Diagnostic> Errors { get; } = [];

    /// <summary>A text that lies in no folder.</summary>
    public static ModelFiles Alone(SourceText text) =>
        new(text, FileSet.None("this model is a text, which lies in no folder; load it from its file"));

    /// <summary>A quick test, which may err towards true.</summary>
    public static bool MayNameFiles(SourceText source) => MayHave(source, "import") || MayHave(source, "refines");

    public ModelFile FileOf(SourceText source) => All.Find(file => file.Source == source)!;

    /// <summary>The file whose path stands at this place of the main file, if it has been read.</summary>
    public ModelFile? NamedAt(int offset)
    {
        var specifications = _specifications.Values.Select(each => (each.Path, File: each.Files.Main));
        return Main.Imports.Concat(specifications).FirstOrDefault(each => each.Path.At.Touches(offset)).File;
    }

    /// <summary>The model that a <c>refines</c> names, which lies beside the main file. It is read once.</summary>
    /// <exception cref="ModelException">It cannot be read.</exception>
    public ModelFiles SpecificationAt(Token path)
    {
        var name = FileSet.Beside(Main.Source.Name, path.Text);
        if (_specifications.TryGetValue(name, out var known))
            return known.Files;

        try
        {
            if (_specifications.Count == Limits.Specifications)
                throw new ModelException($"the props pass the limit of {Limits.Specifications} specifications");

            _specifications[name] = (path, new ModelFiles(Origin.Read(name), Origin));
            return _specifications[name].Files;
        }
        catch (Exception e) when (e is IOException or ModelException)
        {
            throw new ModelException(path.At, $"cannot read {path.At.Text}: {ReasonFor(e)}");
        }
    }

    /// <summary>
    /// Reads the specifications that the main file and some further formulas name, to send them along.
    /// </summary>
    /// <exception cref="ModelException">Some file cannot be read.</exception>
    public void ReadAll(IEnumerable<SourceText> formulas)
    {
        var paths = formulas.Prepend(Main.Source).SelectMany(text => PathsAfter("refines", text));
        List<Diagnostic> errors = [.. Errors, .. paths.SelectMany(path => SpecificationAt(path).Errors)];
        if (errors.Count > 0)
            throw new ModelException([.. errors.Distinct().Take(Limits.Diagnostics)]);
    }

    /// <summary>For an editor of the main file: a fault in another is shown at the path that leads there.</summary>
    public Diagnostic InMain(Diagnostic fault)
    {
        var entries = All.Select(file => (file.Source, file.Entry))
            .Concat(
                _specifications.Values.SelectMany(each => each.Files.All, (each, file) => (file.Source, each.Path.At))
            );
        var (_, entry) = entries.FirstOrDefault(each => each.Source.Name == fault.File);
        return entry.Source is null
            ? fault
            : Diagnostic.At(entry, $"{Path.GetFileName(fault.File)}, line {fault.Line}: {fault.Message}");
    }

    /// <summary>All names under which a file is asked for, if the main file is called so.</summary>
    /// <returns>With each, the file and the first of its names.</returns>
    public List<(string Name, ModelFile File, string FirstName)> ImportsAs(string mainName)
    {
        var firstNames = new Dictionary<ModelFile, string> { [Main] = mainName };
        var asked = new List<(string Name, ModelFile File, string FirstName)>();
        void Visit(ModelFile importer)
        {
            foreach (var (path, file) in importer.Imports)
            {
                var name = FileSet.Beside(firstNames[importer], path.Text);
                var isNew = firstNames.TryAdd(file, name);
                asked.Add((name, file, firstNames[file]));
                if (isNew)
                    Visit(file);
            }
        }

        Visit(Main);
        foreach (var (path, specification) in _specifications.Values)
        {
            var name = FileSet.Beside(mainName, path.Text);
            asked.AddRange([(name, specification.Main, name), .. specification.ImportsAs(name)]);
        }

        return [.. asked.DistinctBy(each => each.Name)];
    }

    private static bool MayHave(SourceText source, string word) => source.Text.Contains(word, StringComparison.Ordinal);

    private static string ReasonFor(Exception e) => (e as ModelException)?.Diagnostics[0].Message ?? e.Message;

    private static List<Token> PathsAfter(string word, SourceText source)
    {
        var tokens = MayHave(source, word) ? Lexer.Read(source) : [];
        return
        [
            .. tokens.Where((token, at) => token.Kind == TokenKind.Quoted && at > 0 && tokens[at - 1].IsName(word)),
        ];
    }

    private void Add(ModelFile file)
    {
        All.Add(file);
        _byIdentity[file.Identity] = file;
        _chain.Add(file);
        foreach (var path in PathsAfter("import", file.Source))
        {
            WorkBudget.Check();
            if (Errors.Count < Limits.Diagnostics)
                Follow(file, path);
        }

        _chain.RemoveAt(_chain.Count - 1);
    }

    private void Follow(ModelFile importer, Token path)
    {
        try
        {
            importer.Imports.Add((path, Reach(FileSet.Beside(importer.Source.Name, path.Text), path.At)));
        }
        catch (Exception e) when (e is IOException or ModelException)
        {
            Errors.Add(Diagnostic.At(path.At, $"cannot import {path.At.Text}: {ReasonFor(e)}"));
        }
    }

    private ModelFile Reach(string name, Location path)
    {
        var identity = Origin.IdentityOf(name);
        if (_byIdentity.TryGetValue(identity, out var known))
            return _chain.Contains(known) ? throw Circle(known) : known;
        if (All.Count > Limits.ImportedFiles)
            throw new ModelException($"the model passes the limit of {Limits.ImportedFiles:N0} imported files");

        var source = Origin.Read(name).AsImported();
        _bytes += Encoding.UTF8.GetByteCount(source.Text);
        if (_bytes > Limits.SourceBytes)
            throw new ModelException($"with it the model passes the limit of {Limits.SourceBytes >> 20} MB");

        var file = new ModelFile(source, identity, entry: _chain.Count == 1 ? path : _chain[^1].Entry);
        Add(file);
        return file;
    }

    private ModelException Circle(ModelFile again)
    {
        var names = _chain.SkipWhile(file => file != again).Append(again).Select(file => file.Source.Name);
        return new ModelException($"that closes a circle, {string.Join(" → ", names.Select(Path.GetFileName))}");
    }
}
