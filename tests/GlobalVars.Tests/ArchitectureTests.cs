using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using Assembly = System.Reflection.Assembly;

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

    private static readonly Lazy<ILookup<string, string>> FolderUses = new(() => UsesBetweenFolders(Assemblies));

    [Fact]
    public void No_folder_lies_on_a_circle()
    {
        Assert.InRange(FolderUses.Value.Count, 40, int.MaxValue);
        Assert.Equal("", string.Join('\n', Circles(FolderUses.Value)));
    }

    [Fact]
    public void A_circle_through_method_bodies_would_be_found()
    {
        var circles = Circles(UsesBetweenFolders([typeof(ArchitectureTests).Assembly]));
        Assert.Contains(circles, circle =>
            circle.Contains("Circle.Hen", StringComparison.Ordinal)
            && circle.Contains("Circle.Egg", StringComparison.Ordinal)
        );
    }

    // Each line is a folder, and then those that must stand below it.
    [Theory]
    [InlineData("Worker", "Hosting Analyses Edges States Channels Memory")]
    [InlineData("Coordinator", "Http Hosting Running Analyses Phases Rounds")]
    [InlineData("Compiler", "Programs Spaces Codegen Dependencies Lowering Graphs")]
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

    private static IEnumerable<(string User, string Used)> AllUses() =>
        FolderUses.Value.SelectMany(uses => uses, (uses, used) => (uses.Key, used));

    private static ILookup<string, string> UsesBetweenFolders(Assembly[] assemblies)
    {
        var types = new ArchLoader().LoadAssemblies(assemblies).Build().Types;
        var uses =
            from type in types
            from dependency in type.Dependencies
            from used in WithArguments(dependency.Target, dependency.TargetGenericArguments)
            where used is not GenericParameter
            select (User: FolderOf(type), Used: FolderOf(used));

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
