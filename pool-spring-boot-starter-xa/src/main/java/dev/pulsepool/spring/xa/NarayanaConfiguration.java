package dev.pulsepool.spring.xa;

import com.arjuna.ats.internal.jta.transaction.arjunacore.UserTransactionImple;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import jakarta.transaction.UserTransaction;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.env.Environment;
import org.springframework.transaction.jta.JtaTransactionManager;

/** Narayana, for an application that has no JTA transaction manager. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean({JtaTransactionManager.class, TransactionManager.class})
final class NarayanaConfiguration {

    /** Not lazy, so that a mistake in the settings stops the start. */
    @Bean(PoolBeans.COORDINATOR)
    @Lazy(false)
    NarayanaCoordinator pulsePoolXaCoordinator(Environment environment) {
        return new NarayanaCoordinator(XaSettings.of(environment));
    }

    @Bean
    TransactionManager narayanaTransactionManager(NarayanaCoordinator coordinator) {
        return coordinator.transactionManager();
    }

    @Bean
    @DependsOn(PoolBeans.COORDINATOR)
    UserTransaction narayanaUserTransaction() {
        return new UserTransactionImple();
    }

    @Bean
    TransactionSynchronizationRegistry narayanaSynchronizationRegistry(NarayanaCoordinator coordinator) {
        return coordinator.registry();
    }
}
