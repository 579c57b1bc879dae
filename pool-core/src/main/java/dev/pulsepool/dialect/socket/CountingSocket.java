package dev.pulsepool.dialect.socket;

import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;

/** A plain socket that counts its bytes, TLS included. That shows whether a driver has kept quiet, or is kept waiting. */
@SuppressWarnings("NonAtomicVolatileUpdate")
public final class CountingSocket extends Socket {

    // Drivers send and receive under a lock of their own, so each field has one writer at a time.
    private volatile long sent;
    private volatile long received;
    private volatile boolean writing;
    private volatile boolean reading;

    public long bytesSent() {
        return sent;
    }

    public long bytesReceived() {
        return received;
    }

    /** Whether a thread is in a read or a write. */
    public boolean isInUse() {
        return reading || writing;
    }

    public boolean isWriting() {
        return writing;
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
        return new FilterOutputStream(super.getOutputStream()) {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] buffer, int offset, int length) throws IOException {
                sent += length;
                writing = true;
                try {
                    out.write(buffer, offset, length);
                } finally {
                    writing = false;
                }
            }
        };
    }

    @Override
    public InputStream getInputStream() throws IOException {
        return new FilterInputStream(super.getInputStream()) {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                reading = true;
                try {
                    int count = in.read(buffer, offset, length);
                    received += Math.max(0, count);
                    return count;
                } finally {
                    reading = false;
                }
            }
        };
    }
}
