namespace OnlineEm.AspNetCore;

/// <summary>A request that will not be served, with the status and the reason to answer with.</summary>
internal sealed class RefusalException(int status, string reason) : Exception(reason)
{
    public int Status => status;
}
