namespace GlobalVars.Coordinator.Results;

/// <summary>They are a contract.</summary>
internal static class ExitCodes
{
    public const int Success = 0;

    /// <summary>A prop fails, or the two sides are not equivalent.</summary>
    public const int Refuted = 1;

    public const int WrongInput = 2;

    /// <summary>There is no answer, through no fault of the input.</summary>
    public const int Incomplete = 3;
}
