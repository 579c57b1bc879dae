package dev.pulsepool.spring.xa;

import com.arjuna.ats.internal.jta.transaction.arjunacore.TransactionManagerImple;
import com.arjuna.ats.internal.jta.transaction.arjunacore.TransactionSynchronizationRegistryImple;
import dev.pulsepool.BranchInDoubt;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.xa.Coordinator;
import dev.pulsepool.xa.GlobalTransaction;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** One application context's use of Narayana: its pools enlist there, and are recovered from its log. */
final class NarayanaCoordinator implements Coordinator, AutoCloseable {

    private final Narayana narayana;
    private final TransactionSynchronizationRegistry registry;
    private final JtaTransaction.Manager manager;
    private final Map<String, PoolRecovery> pools = new ConcurrentHashMap<>();
    private final AtomicBoolean closed = new AtomicBoolean();

    NarayanaCoordinator(XaSettings settings) {
        narayana = Narayana.acquire(settings);
        registry = new TransactionSynchronizationRegistryImple();
        TransactionLog log = narayana.log();
        manager = new JtaTransaction.Manager(
                new TransactionManagerImple(), registry, (pool, branch) -> new LoggedBranch(pool, branch, log));
    }

    XaSettings settings() {
        return narayana.log().settings();
    }

    TransactionManager transactionManager() {
        return manager.transactions();
    }

    TransactionSynchronizationRegistry registry() {
        return registry;
    }

    @Override
    public synchronized void join(String pool, XAResource recovery) {
        if (closed.get()) {
            throw new PoolConfigurationException(
                    "The pool \"" + pool + "\" cannot start, because its transaction manager is closed");
        }
        if (pools.containsKey(pool)) {
            throw new PoolConfigurationException("Two pools with xa.enabled have the name \"" + pool
                    + "\", by which the log knows a database; rename one of them");
        }
        pools.put(pool, narayana.recovery().join(pool, recovery));
    }

    @Override
    public void leave(String pool) {
        PoolRecovery left = pools.remove(pool);
        if (left != null) {
            narayana.recovery().leave(left);
        }
    }

    @Override
    public @Nullable GlobalTransaction current() throws SQLException {
        return manager.current();
    }

    @Override
    public void branchLost(String pool) {
        PoolRecovery recovery = pools.get(pool);
        if (recovery != null) {
            recovery.hurry();
        }
        narayana.recovery().wake();
    }

    @Override
    public List<BranchInDoubt> inDoubt(String pool) {
        PoolRecovery recovery = pools.get(pool);
        return recovery == null ? List.of() : narayana.recovery().inDoubt(recovery);
    }

    @Override
    public synchronized void close() {
        if (closed.compareAndSet(false, true)) {
            List.copyOf(pools.keySet()).forEach(this::leave);
            narayana.release();
        }
    }
}
