package dev.pulsepool.section;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.PoolListener;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.xa.Coordinator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** What a pool is given as objects rather than as settings. Only the listeners may change once it has started. */
public final class Extensions {

    public final List<PoolListener> listeners = new CopyOnWriteArrayList<>();
    public final List<BorrowListener> borrowListeners = new CopyOnWriteArrayList<>();

    public final List<StatementInterceptor> interceptors = new CopyOnWriteArrayList<>();

    public @Nullable DataSource dataSource;
    public @Nullable CredentialsProvider credentials;
    public @Nullable ConnectionValidator validator;
    public @Nullable Coordinator coordinator;

    /** The interceptors that the settings ask for. The pool sets them as it is put together. */
    public List<StatementInterceptor> builtIn = List.of();

    List<StatementInterceptor> allInterceptors() {
        return Stream.concat(builtIn.stream(), interceptors.stream()).toList();
    }

    /** A copy with lists of its own, for each pool that a builder makes and for each secondary section. */
    public Extensions copy() {
        Extensions copy = new Extensions();
        copy.listeners.addAll(listeners);
        copy.borrowListeners.addAll(borrowListeners);
        copy.interceptors.addAll(interceptors);
        copy.builtIn = builtIn;
        copy.dataSource = dataSource;
        copy.credentials = credentials;
        copy.validator = validator;
        copy.coordinator = coordinator;
        return copy;
    }
}
