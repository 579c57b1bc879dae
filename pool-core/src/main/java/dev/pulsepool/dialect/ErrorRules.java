package dev.pulsepool.dialect;

import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.threads.DeadlineExceeded;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedByInterruptException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import javax.net.ssl.SSLHandshakeException;

/** Judges errors by SQLState and vendor code. Drivers pick exception types too loosely to go by those. */
public final class ErrorRules {

    private static final int LONGEST_CHAIN = 16;

    // Drivers also use these for misuse, and servers for their own failed links to other servers.
    private static final Set<String> DOUBTFUL_STATES = Set.of("08001", "08003", "08004", "08P01");

    private final DialectChoice dialect;
    private final List<String> usersStates;
    private final List<Integer> usersCodes;
    private final List<String> harmlessStates;
    private final List<Integer> harmlessCodes;

    public ErrorRules(DialectChoice dialect, PoolSettings settings) {
        this.dialect = dialect;
        this.usersStates = settings.fatalSqlStates();
        this.usersCodes = settings.fatalErrorCodes();
        this.harmlessStates = settings.nonFatalSqlStates();
        this.harmlessCodes = settings.nonFatalErrorCodes();
    }

    /** Whether the connection on which this error occurred must not be used again. */
    public boolean isFatal(SQLException error, Connection connection) {
        for (Throwable link : chain(error)) {
            if (link instanceof SQLException sql && isDeclaredHarmless(sql)) {
                // Its causes are what the driver has recovered from.
                break;
            }
            if (link instanceof SQLException sql && isFatalAlone(sql)) {
                return true;
            }
        }
        try {
            return connection.isClosed();
        } catch (SQLException | RuntimeException cannotTell) {
            return true;
        }
    }

    private boolean isFatalAlone(SQLException error) {
        String state = stateOf(error);
        if (isAmong(error, usersStates, usersCodes)) {
            return true;
        }
        if (dialect.current().raisedByApplication(error)) {
            return false;
        }
        return (state.startsWith("08") && !DOUBTFUL_STATES.contains(state))
                || error instanceof SQLRecoverableException
                || dialect.current().endsConnection(error);
    }

    private boolean isDeclaredHarmless(SQLException error) {
        return isAmong(error, harmlessStates, harmlessCodes);
    }

    private static boolean isAmong(SQLException error, List<String> states, List<Integer> codes) {
        return codes.contains(error.getErrorCode())
                || states.stream().anyMatch(rule -> stateOf(error).regionMatches(true, 0, rule, 0, rule.length()));
    }

    /** Whether this thread's interrupt or own timeout broke the connection, which says nothing of any other. */
    public static boolean hasLocalCause(Throwable failure) {
        return Thread.currentThread().isInterrupted()
                || chain(failure).stream()
                        .anyMatch(link -> link instanceof InterruptedIOException
                                || link instanceof ClosedByInterruptException
                                || link instanceof DeadlineExceeded);
    }

    /** Whether a connect failed because TCP itself got no answer. */
    public static boolean neverConnected(Throwable failure) {
        return chain(failure).stream()
                .anyMatch(link -> link instanceof NoRouteToHostException
                        || (link instanceof IOException
                                && String.valueOf(link.getMessage()).equalsIgnoreCase("connect timed out")));
    }

    /** Whether a routing driver takes this error for the loss of its host, whatever it means. */
    public boolean mayHaveChangedHosts(SQLException error) {
        return stateOf(error).startsWith("08") && !isDeclaredHarmless(error);
    }

    public boolean suggestsDemotion(SQLException error) {
        return chain(error).stream()
                .anyMatch(link ->
                        link instanceof SQLException e && dialect.current().suggestsDemotion(e));
    }

    public ConnectFault connectFault(Throwable failure) {
        List<Throwable> chain = chain(failure);
        for (Throwable link : chain) {
            if (link instanceof SQLException sql) {
                ConnectFault known = dialect.current().connectFault(sql);
                if (known != null) {
                    return known;
                }
                if (stateOf(sql).startsWith("28")) {
                    return ConnectFault.CREDENTIALS;
                }
            }
        }
        if (chain.stream().anyMatch(ErrorRules::isSilence)) {
            return ConnectFault.MUTE;
        }
        if (chain.stream().anyMatch(ErrorRules::isUntrustedCertificate)) {
            return ConnectFault.OTHER;
        }
        boolean network = chain.stream()
                .anyMatch(link -> link instanceof IOException
                        || (link instanceof SQLException sql && stateOf(sql).startsWith("08")));
        return network ? ConnectFault.REFUSED : ConnectFault.OTHER;
    }

    private static boolean isUntrustedCertificate(Throwable link) {
        return link instanceof SSLHandshakeException && !(link.getCause() instanceof IOException);
    }

    /** Whether this error by itself says that the peer did not answer. */
    private static boolean isSilence(Throwable link) {
        // The operating system's own connect timeout arrives as a plain ConnectException.
        return link instanceof DeadlineExceeded
                || link instanceof SocketTimeoutException
                || link instanceof NoRouteToHostException
                || (link instanceof IOException
                        && String.valueOf(link.getMessage())
                                .toLowerCase(Locale.ROOT)
                                .contains("timed out"));
    }

    public static String stateOf(SQLException error) {
        String state = error.getSQLState();
        return state == null ? "" : state;
    }

    private static List<Throwable> chain(Throwable first) {
        List<Throwable> chain = new ArrayList<>(List.of(first));
        for (int i = 0; i < chain.size() && chain.size() < LONGEST_CHAIN; i++) {
            Throwable link = chain.get(i);
            if (link.getCause() != null) {
                chain.add(link.getCause());
            }
            if (link instanceof SQLException sql && sql.getNextException() != null) {
                chain.add(sql.getNextException());
            }
        }
        return chain;
    }
}
