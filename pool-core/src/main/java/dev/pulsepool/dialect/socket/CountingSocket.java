package dev.pulsepool.dialect.socket;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;

/** A plain socket that counts the bytes sent on it, TLS included. The count proves that a driver has kept quiet. */
public final class CountingSocket extends Socket {

    // Drivers send under a lock of their own, so there is one writer at a time.
    private volatile long sent;

    public long bytesSent() {
        return sent;
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        return new FilterOutputStream(super.getOutputStream()) {
            @Override
            public void write(int value) throws IOException {
                count(1);
                out.write(value);
            }

            @Override
            public void write(byte[] buffer, int offset, int length) throws IOException {
                count(length);
                out.write(buffer, offset, length);
            }
        };
    }

    @SuppressWarnings("NonAtomicVolatileUpdate")
    private void count(int bytes) {
        sent += bytes;
    }
}
