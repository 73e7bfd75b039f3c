using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Phases;
using GlobalVars.Protocol.Commands;

namespace GlobalVars.Coordinator.Analyses.Check;

/// <summary>
/// Links the edges for one <see cref="SolveAttempt"/> when they are first needed, with claims if justness needs them.
/// </summary>
internal sealed class CheckEdges(JobContext job, long level)
{
    private readonly EquationSystem _system = job.Program.Equations!;
    private bool _isLinked;

    // Null until the edges have claims.
    private Claim[]? _claims;

    public Task LinkAsync() => _system.AssumesJustness ? LinkWithClaimsAsync() : LinkByLabelAsync();

    /// <summary>
    /// Links the edges for an equation that asks for cycles, and returns the claims that it must know.
    /// </summary>
    public async Task<Claim[]> LinkForAsync(Equation cycles)
    {
        var needsClaims = _system.Assumptions[cycles.Fairness].Justness.Length > 0;
        await (needsClaims ? LinkWithClaimsAsync() : LinkAsync());
        return needsClaims ? _claims! : [];
    }

    private async Task LinkByLabelAsync()
    {
        if (!_isLinked)
            await Linker.LinkAsync(job, mostStates => new LinkByLabel(level, mostStates));

        _isLinked = true;
    }

    private async Task LinkWithClaimsAsync()
    {
        if (_claims is not null)
            return;

        await Linker.LinkAsync(job, mostStates => new LinkWithClaims(level, mostStates));
        var lists = (await job.RunAsync(new ListClaims())).Replies<ClaimList>();
        _claims = [.. lists.SelectMany(list => list.Claims).Distinct().Order()];
        _isLinked = true;
        if (_claims.Length > Limits.Claims)
            throw ClaimSpace.TooMany();
    }
}
