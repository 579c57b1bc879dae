package dev.pulsepool.session;

import dev.pulsepool.dialect.socket.CountingSocket;

/**
 * Tells whether a borrower who holds one of the driver's own objects has sent anything through it. The handle brackets
 * its own calls, and any byte outside those is unseen work. A call that is not bracketed only costs a reset.
 */
public final class UnwrapWatch {

    private final CountingSocket socket;
    private long accountedFor;
    private boolean unseen;

    UnwrapWatch(CountingSocket socket) {
        this.socket = socket;
        this.accountedFor = socket.bytesSent();
    }

    public void beforeCall() {
        unseen |= socket.bytesSent() != accountedFor;
    }

    public void afterCall() {
        accountedFor = socket.bytesSent();
    }

    boolean sawUnseenWork() {
        beforeCall();
        return unseen;
    }
}
