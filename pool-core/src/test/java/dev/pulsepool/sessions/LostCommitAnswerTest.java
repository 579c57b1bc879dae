package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.SocketFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The MariaDB driver replays a transaction after any lost answer but that to a statement which it knows for a commit. */
class LostCommitAnswerTest {

    private static final AtomicBoolean LOSE_NEXT_ANSWER = new AtomicBoolean();

    @ParameterizedTest
    @ValueSource(strings = {"SAVEPOINT s", "BEGIN"})
    void aCommitOnReturnIsNotReplayed(String control) throws Exception {
        try (Stage stage = Stage.on(JdbcFlavor.MARIADB);
                PulseDataSource pool = stage.poolOfOne()
                        .url(stage.database.url(stage.flavor).replaceFirst("://([^/]+)", ":sequential://$1,$1"))
                        .driverProperty("transactionReplay", "true")
                        .driverProperty("socketFactory", LosingSockets.class.getName())
                        .commitOnReturn(true)
                        .build()) {
            Connection connection = pool.getConnection();
            connection.setAutoCommit(control.equals("BEGIN"));
            execute(connection, control, "INSERT INTO t VALUES (1)");
            LOSE_NEXT_ANSWER.set(true);
            Throwable doubt = catchThrowable(connection::close);

            assertThat(stage.rows()).isEqualTo(1);
            assertThat(doubt).isInstanceOf(SQLException.class);
        }
    }

    /** Sockets that fail once the answer which is to be lost has arrived. */
    public static final class LosingSockets extends SocketFactory {

        @Override
        public Socket createSocket() {
            return new Socket() {
                @Override
                public InputStream getInputStream() throws IOException {
                    return new FilterInputStream(super.getInputStream()) {
                        @Override
                        public int read(byte[] buffer, int offset, int length) throws IOException {
                            int count = in.read(buffer, offset, length);
                            if (LOSE_NEXT_ANSWER.getAndSet(false)) {
                                throw new IOException("The answer is lost");
                            }
                            return count;
                        }
                    };
                }
            };
        }

        @Override
        public Socket createSocket(String host, int port) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Socket createSocket(String host, int port, InetAddress localHost, int localPort) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Socket createSocket(InetAddress host, int port) {
            throw new UnsupportedOperationException();
        }

        @Override
        public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) {
            throw new UnsupportedOperationException();
        }
    }
}
