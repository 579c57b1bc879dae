package dev.pulsepool.spring.xa;

import dev.pulsepool.BranchInDoubt;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.xa.Coordinator;
import dev.pulsepool.xa.GlobalTransaction;
import jakarta.transaction.TransactionManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.transaction.jta.JtaTransactionManager;

/** Enlists the pools in a transaction manager that the application has, and leaves recovery to that. */
final class ApplicationCoordinator implements Coordinator, XaRecoveryResources, SmartInitializingSingleton {

    private static final Logger LOG = LoggerFactory.getLogger(ApplicationCoordinator.class);

    private final ConfigurableListableBeanFactory beans;
    private final Map<String, XAResource> resources = new ConcurrentHashMap<>();

    // Found at first need, because the application's manager may itself depend on a pool.
    private volatile JtaTransaction.@Nullable Manager manager;

    ApplicationCoordinator(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    /** The beans that make up the application's manager. */
    List<String> managerBeans() {
        return Stream.of(JtaTransactionManager.class, TransactionManager.class)
                .flatMap(type -> Stream.of(beans.getBeanNamesForType(type, true, false)))
                .toList();
    }

    @Override
    public void afterSingletonsInstantiated() {
        LOG.warn(
                "The pools enlist in the application's own transaction manager, {}. Recovery after a crash is up to"
                        + " that manager: give it the resources of the bean XaRecoveryResources. xa.node-name and"
                        + " xa.log-dir have no effect, and the pools report nothing as in doubt.",
                manager().transactions().getClass().getName());
    }

    @Override
    public @Nullable GlobalTransaction current() throws SQLException {
        if (manager == null && managerBeans().stream().anyMatch(beans::isCurrentlyInCreation)) {
            // The manager is using a pool while it is being made, so it has begun no transaction.
            return null;
        }
        return manager().current();
    }

    private JtaTransaction.Manager manager() {
        JtaTransaction.Manager known = manager;
        if (known == null) {
            JtaTransactionManager spring = beans.getBeanProvider(JtaTransactionManager.class)
                    .getIfAvailable(() -> new JtaTransactionManager(beans.getBean(TransactionManager.class)));
            TransactionManager transactions = spring.getTransactionManager();
            if (transactions == null) {
                throw new PoolConfigurationException("The application's JtaTransactionManager has only a"
                        + " UserTransaction, in which no pool can enlist; give it its TransactionManager too");
            }
            known = new JtaTransaction.Manager(
                    transactions, spring.getTransactionSynchronizationRegistry(), ForwardedBranch::new);
            manager = known;
        }
        return known;
    }

    @Override
    public void join(String pool, XAResource recovery) {
        if (resources.putIfAbsent(pool, recovery) != null) {
            throw new PoolConfigurationException("Two pools with xa.enabled have the name \"" + pool
                    + "\", by which recovery knows a database; rename one of them");
        }
    }

    @Override
    public void leave(String pool) {
        resources.remove(pool);
    }

    @Override
    public Map<String, XAResource> byPool() {
        return Map.copyOf(resources);
    }

    /** JTA has no way to ask for a scan, so the manager's next one finds the branch. */
    @Override
    public void branchLost(String pool) {}

    @Override
    public List<BranchInDoubt> inDoubt(String pool) {
        return List.of();
    }
}
