using System.Net;
using System.Net.Sockets;

namespace GlobalVars.Tests.Support;

/// <summary>
/// Ports for the tests' servers. They lie below those that the system gives to outgoing connections, and none is handed
/// out twice. So a test that runs meanwhile cannot take one between its choice and its use, or while a node is down.
/// </summary>
internal static class Ports
{
    private const int First = 15_000;
    private const int Count = 15_000;

    // Two test runs on one machine start far apart.
    private static int _handedOut = Environment.ProcessId % 30 * 500;

    public static int Free()
    {
        while (true)
        {
            var port = First + (Interlocked.Increment(ref _handedOut) % Count);
            if (IsFree(port))
                return port;
        }
    }

    // Asked by connecting: a socket that was bound here could linger in a child process that is just being started.
    private static bool IsFree(int port)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Connect(IPAddress.Loopback, port);
            return false;
        }
        catch (SocketException)
        {
            return true;
        }
    }
}
