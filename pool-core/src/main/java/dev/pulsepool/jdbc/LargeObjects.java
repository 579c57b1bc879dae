package dev.pulsepool.jdbc;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Reader;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import org.jspecify.annotations.Nullable;

/**
 * Ties a large object that lives on the server, and its streams, to the loan that read it. Used after that, the
 * driver's own object would work inside the next borrower's transaction.
 */
final class LargeObjects implements InvocationHandler {

    private final Loan loan;
    private final Object target;

    private LargeObjects(Loan loan, Object target) {
        this.loan = loan;
        this.target = target;
    }

    /** Returns a stand-in for a {@link Blob} or a {@link Clob}. */
    static Object tie(Loan loan, Object largeObject) {
        Class<?>[] type = {largeObject instanceof Blob ? Blob.class : Clob.class};
        return Proxy.newProxyInstance(LargeObjects.class.getClassLoader(), type, new LargeObjects(loan, largeObject));
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
        if (method.getName().equals("equals") && arguments != null) {
            return proxy == arguments[0];
        }
        if (method.getName().equals("free") && loan.isClosed()) {
            // The end of its transaction has freed it.
            return null;
        }
        if (method.getDeclaringClass() != Object.class) {
            checkLoan();
        }
        try {
            return tieStream(method.invoke(target, arguments));
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof SQLException error ? loan.failed(error) : e.getTargetException();
        }
    }

    private void checkLoan() throws SQLException {
        try {
            loan.checkOpen();
        } catch (SQLException closed) {
            throw new SQLNonTransientConnectionException(
                    "This large object lives on the server, and the connection that read it is closed; using it now"
                            + " would work in another borrower's transaction. Read its content before the"
                            + " transaction ends, load it again, or store it as bytea or text.",
                    "08003",
                    loan.wasRevoked() ? closed : null);
        }
    }

    private @Nullable Object tieStream(@Nullable Object result) {
        if (result instanceof InputStream in) {
            return new TiedInput(in);
        }
        if (result instanceof OutputStream out) {
            return new TiedOutput(out);
        }
        return result instanceof Reader reader ? new TiedReader(reader) : result;
    }

    private <T> T whileOpen(T stream) throws IOException {
        try {
            checkLoan();
            return stream;
        } catch (SQLException closed) {
            throw new IOException(closed.getMessage(), closed);
        }
    }

    private final class TiedInput extends InputStream {
        private final InputStream in;

        TiedInput(InputStream in) {
            this.in = in;
        }

        @Override
        public int read() throws IOException {
            return whileOpen(in).read();
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            return whileOpen(in).read(buffer, offset, length);
        }

        @Override
        public long skip(long count) throws IOException {
            return whileOpen(in).skip(count);
        }

        @Override
        public int available() throws IOException {
            return whileOpen(in).available();
        }

        @Override
        public boolean markSupported() {
            return in.markSupported();
        }

        @Override
        public synchronized void mark(int limit) {
            if (!loan.isClosed()) {
                in.mark(limit);
            }
        }

        @Override
        public synchronized void reset() throws IOException {
            whileOpen(in).reset();
        }

        @Override
        public void close() throws IOException {
            if (!loan.isClosed()) {
                in.close();
            }
        }
    }

    private final class TiedReader extends Reader {
        private final Reader reader;

        TiedReader(Reader reader) {
            this.reader = reader;
        }

        @Override
        public int read(char[] buffer, int offset, int length) throws IOException {
            return whileOpen(reader).read(buffer, offset, length);
        }

        @Override
        public long skip(long count) throws IOException {
            return whileOpen(reader).skip(count);
        }

        @Override
        public boolean ready() throws IOException {
            return whileOpen(reader).ready();
        }

        @Override
        public boolean markSupported() {
            return reader.markSupported();
        }

        @Override
        public void mark(int limit) throws IOException {
            whileOpen(reader).mark(limit);
        }

        @Override
        public void reset() throws IOException {
            whileOpen(reader).reset();
        }

        @Override
        public void close() throws IOException {
            if (!loan.isClosed()) {
                reader.close();
            }
        }
    }

    private final class TiedOutput extends OutputStream {
        private final OutputStream out;
        private boolean closed;

        TiedOutput(OutputStream out) {
            this.out = out;
        }

        @Override
        public void write(int value) throws IOException {
            whileOpen(out).write(value);
        }

        @Override
        public void write(byte[] buffer, int offset, int length) throws IOException {
            whileOpen(out).write(buffer, offset, length);
        }

        @Override
        public void flush() throws IOException {
            whileOpen(out).flush();
        }

        /** Fails once the loan is over, since buffered bytes are then lost. */
        @Override
        public void close() throws IOException {
            if (!closed) {
                closed = true;
                whileOpen(out).close();
            }
        }
    }
}
