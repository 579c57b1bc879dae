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
            loan.checkOpen();
        }
        try {
            return tieStream(method.invoke(target, arguments));
        } catch (InvocationTargetException e) {
            throw e.getCause() instanceof SQLException error ? loan.failed(error) : e.getTargetException();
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
            loan.checkOpen();
            return stream;
        } catch (SQLException closed) {
            throw new IOException("The large object's connection is closed", closed);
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
