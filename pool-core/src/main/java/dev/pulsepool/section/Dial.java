package dev.pulsepool.section;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.socket.CountingSocket;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.server.DialGate;
import dev.pulsepool.threads.DriverCalls;
import java.net.Socket;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/** One connect under way, and what it has heard so far. Housekeeper only, except where a field says otherwise. */
final class Dial implements DialGate.Attempt {

    /** Hears how a dial ended, on the housekeeper. */
    interface Client {
        /** The dial began in {@code epoch} and took {@code nanos}. */
        void opened(PhysicalConnection physical, int epoch, long nanos);

        /** The dial has failed, or is overdue. The fault is null if it says nothing of the server. */
        void failed(@Nullable ConnectFault fault);

        /** An overdue dial has succeeded after all. */
        default void openedLate(PhysicalConnection physical, int epoch, long nanos) {
            opened(physical, epoch, nanos);
        }
    }

    final Client client;
    /** Whether the pool has no place for it, and so can do without it on a full server. */
    final boolean spare;

    final int epoch;
    final SocketCapture socket = new SocketCapture();
    private final long startedAt;

    DriverCalls.@Nullable Call<PhysicalConnection> call;
    boolean mute;
    /** Its client has been told that it failed, though it goes on. */
    boolean overdue;

    boolean neverConnected;
    int hostsSkipped;
    private boolean skippedHostHadAccepted;
    private long heardAt;
    private long bytesHeard;
    private int hostsTried;

    // Written by the worker. While it is asking for credentials, or after the login, the server is not mute.
    volatile boolean awaitingLogin;
    volatile boolean loggedIn;
    volatile @Nullable Credentials used;

    Dial(Client client, boolean spare, int epoch, long now) {
        this.client = client;
        this.spare = spare;
        this.epoch = epoch;
        this.startedAt = now;
        this.heardAt = now;
    }

    /** When it began, last received a byte, or turned to another host. */
    long heardAt(long now) {
        CountingSocket counting = socket.countingSocket();
        if (counting != null && counting.bytesReceived() != bytesHeard) {
            bytesHeard = counting.bytesReceived();
            heardAt = now;
        }
        return heardAt;
    }

    /** Whether the driver has hosts left to try. Each of its sockets counts as one, which errs toward patience. */
    boolean hasHostsLeft(int hosts, long now) {
        int made = Math.min(socket.count(), hosts);
        // The first host's time, too, begins with its socket: a driver can take long to get that far.
        if (hosts > 1 && made > hostsTried) {
            hostsTried = made;
            heardAt = now;
        }
        return made > 0 && Math.max(made, hostsSkipped + 1) < hosts;
    }

    /** Whether the server is known not to have sent a byte. */
    boolean isUngreeted() {
        return socket.countingSocket() != null && bytesHeard == 0;
    }

    void skipHost(long now) {
        boolean accepted = isConnected();
        if (socket.resetIfPresent(hostsTried)) {
            hostsSkipped++;
            skippedHostHadAccepted = accepted;
            heardAt = now;
        }
    }

    @Override
    public long startedAt() {
        return startedAt;
    }

    @Override
    public boolean isConnected() {
        Socket made = socket.socket();
        return skippedHostHadAccepted || (made != null && made.isConnected());
    }

    @Override
    public boolean isUnconnected() {
        return !isConnected() && (neverConnected || socket.socket() != null);
    }

    @Override
    public boolean isOverdue() {
        return overdue;
    }

    @Override
    public void end() {
        if (call != null && call.giveUp(new CancellationException())) {
            socket.reset();
        }
    }
}
