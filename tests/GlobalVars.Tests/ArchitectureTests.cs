using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Spaces;
using Assembly = System.Reflection.Assembly;
using Type = System.Type;

namespace GlobalVars.Tests;

/// <summary>The layers, as the compiled assemblies show them.</summary>
public sealed class ArchitectureTests
{
    private static readonly Assembly[] Assemblies =
    [
        .. new[]
        {
            "Calculus",
            "Compiler",
            "Protocol",
            "Store",
            "Clustering",
            "Worker",
            "Coordinator",
            "LanguageServer",
        }.Select(name => Assembly.Load($"GlobalVars.{name}")),
        Assembly.Load("gvc"),
    ];

    private static readonly Lazy<List<(IType User, IType Used)>> TypeUses = new(() => UsesBetweenTypes(Assemblies));
    private static readonly Lazy<ILookup<string, string>> FolderUses = new(() => ByFolders(TypeUses.Value));

    [Fact]
    public void No_folder_lies_on_a_circle()
    {
        Assert.InRange(FolderUses.Value.Count, 40, int.MaxValue);
        Assert.Equal("", string.Join('\n', Circles(FolderUses.Value)));
    }

    [Fact]
    public void A_circle_through_method_bodies_would_be_found()
    {
        var circles = Circles(ByFolders(UsesBetweenTypes([typeof(ArchitectureTests).Assembly])));
        Assert.Contains(circles, circle =>
            circle.Contains("Circle.Hen", StringComparison.Ordinal)
            && circle.Contains("Circle.Egg", StringComparison.Ordinal)
        );
    }

    // Each line is a folder, and then those that must stand below it.
    [Theory]
    [InlineData("Worker", "Hosting Analyses Edges States Channels Memory")]
    [InlineData("Coordinator", "Http Hosting Running Analyses Phases Rounds")]
    [InlineData("Compiler", "ProgramStorage Programs Spaces Codegen Dependencies Lowering Graphs")]
    [InlineData("Calculus", "Editing Binding Terms Syntax Text")]
    [InlineData("Calculus", "Mcrl2 Binding Terms Syntax Text")]
    public void A_layer_uses_nothing_above_it(string project, string topToBottom)
    {
        var layers = topToBottom.Split(' ').Select(layer => $"GlobalVars.{project}.{layer}").ToList();
        int RankOf(string folder) => layers.FindIndex(layer => folder.StartsWith(layer, StringComparison.Ordinal));

        Assert.All(layers, layer =>
            Assert.Contains(AllUses(), use =>
                use.Used.StartsWith(layer, StringComparison.Ordinal)
                || use.User.StartsWith(layer, StringComparison.Ordinal)
            )
        );
        Assert.DoesNotContain(AllUses(), use => RankOf(use.Used) >= 0 && RankOf(use.Used) < RankOf(use.User));
    }

    [Fact]
    public void Only_the_registry_knows_an_analysis_by_name()
    {
        static bool IsAnalysis(string folder) => folder.Contains(".Analyses.", StringComparison.Ordinal);

        var outsiders = AllUses().Where(use => IsAnalysis(use.Used) && !IsAnalysis(use.User));
        Assert.Equal(["GlobalVars.Cli.Hosting"], outsiders.Select(use => use.User).Distinct());
    }

    [Fact]
    public void Analyses_and_phases_know_only_the_model_interface()
    {
        Assert.Empty(UsesOfKindsBy("Worker.Analyses", "Coordinator.Analyses", "Coordinator.Phases"));
        Assert.Contains("JobCompiler uses AutSource", UsesOfKindsBy("Coordinator.Jobs"));
    }

    // A kind is a certain source, wrapper, encoding, next-state function or test.
    private static List<string> UsesOfKindsBy(params string[] folders)
    {
        Type[] interfaces = [typeof(TransitionSystem), typeof(StateSpace), typeof(StateTest)];
        bool IsKind(Type type) =>
            type.IsAssignableTo(typeof(LoweredModel))
            || type == typeof(ModelSources)
            || (!type.IsAbstract && interfaces.Any(type.IsAssignableTo));
        var kinds = Assemblies
            .SelectMany(assembly => assembly.GetTypes())
            .Where(IsKind)
            .Select(type => type.FullName)
            .ToHashSet();

        return
        [
            .. from use in TypeUses.Value
            where folders.Any(folder => FolderOf(use.User).StartsWith($"GlobalVars.{folder}", StringComparison.Ordinal))
            where kinds.Contains(use.Used.FullName)
            select $"{use.User.Name} uses {use.Used.Name}",
        ];
    }

    private static IEnumerable<(string User, string Used)> AllUses() =>
        FolderUses.Value.SelectMany(uses => uses, (uses, used) => (uses.Key, used));

    private static List<(IType User, IType Used)> UsesBetweenTypes(Assembly[] assemblies) =>
        [
            .. from type in new ArchLoader().LoadAssemblies(assemblies).Build().Types
            from dependency in type.Dependencies
            from used in WithArguments(dependency.Target, dependency.TargetGenericArguments)
            where used is not GenericParameter
            select (type, used),
        ];

    private static ILookup<string, string> ByFolders(List<(IType User, IType Used)> typeUses)
    {
        var uses = typeUses.Select(use => (User: FolderOf(use.User), Used: FolderOf(use.Used)));
        var ours = uses.Where(use => IsOurs(use.User) && IsOurs(use.Used) && use.User != use.Used);
        return ours.Distinct().ToLookup(use => use.User, use => use.Used);
    }

    private static IEnumerable<IType> WithArguments(IType type, IEnumerable<GenericArgument> arguments) =>
        arguments.SelectMany(argument => WithArguments(argument.Type, argument.GenericArguments)).Prepend(type);

    private static bool IsOurs(string folder) => folder.StartsWith("GlobalVars.", StringComparison.Ordinal);

    // A folder is a namespace. Two released types keep the library's own namespace, though they lie in its lowest
    // folders.
    private static string FolderOf(IType type)
    {
        var name = type.Namespace?.FullName ?? "";
        var isReleasedFault =
            type.FullName.Split('+', '/', '&', '[')[0]
            is "GlobalVars.Calculus.Diagnostic"
                or "GlobalVars.Calculus.ModelException";
        return isReleasedFault ? $"{name}.Text" : name;
    }

    // For each folder on a circle, a shortest way round it.
    private static List<string> Circles(ILookup<string, string> uses) =>
        [.. uses.Select(folder => WayBack(uses, folder.Key)).OfType<string>()];

    private static string? WayBack(ILookup<string, string> uses, string start)
    {
        var pending = new Queue<(string Folder, string Way)>([(start, start)]);
        var seen = new HashSet<string>();
        while (pending.TryDequeue(out var at))
        {
            foreach (var used in uses[at.Folder].Where(seen.Add))
            {
                if (used == start)
                    return $"{at.Way} → {start}";

                pending.Enqueue((used, $"{at.Way} → {used}"));
            }
        }

        return null;
    }
}
