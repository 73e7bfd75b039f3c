namespace GlobalVars.Compiler.Solving;

/// <summary>
/// How a solution counts what is unknown: the steps of a state that is not expanded yet, and whatever is a run-time
/// error. The numbers are part of the stored format.
/// </summary>
internal enum Approximation
{
    /// <summary>As false. So what holds in this solution holds for certain.</summary>
    Under,

    /// <summary>As true. So what fails in this solution fails for certain.</summary>
    Over,
}

/// <summary>Whether anything was unknown when the equations were solved.</summary>
internal enum Knowledge
{
    /// <summary>The two approximations may differ, and both are solved.</summary>
    Partial,

    /// <summary>Nothing was, so only the under-approximation is solved, and it stands for both.</summary>
    Exact,
}
