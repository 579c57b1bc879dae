package dev.pulsepool.spring.xa;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.spring.PulsePoolAutoConfiguration;
import jakarta.transaction.TransactionManager;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Primary;
import org.springframework.transaction.jta.JtaTransactionManager;

/** Under {@code pool.xa.enabled}, gives the pools a transaction manager: the application's own, or else Narayana. */
@AutoConfiguration(
        after = PulsePoolAutoConfiguration.class,
        afterName = {
            "org.springframework.boot.transaction.jta.autoconfigure.JtaAutoConfiguration",
            "org.springframework.boot.autoconfigure.transaction.jta.JtaAutoConfiguration",
            "dev.snowdrop.boot.narayana.autoconfigure.NarayanaAutoConfiguration",
            "com.atomikos.spring.AtomikosAutoConfiguration"
        },
        beforeName = {
            "org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration",
            "org.springframework.boot.autoconfigure.jdbc.DataSourceTransactionManagerAutoConfiguration",
            "org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration",
            "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration",
            "org.springframework.boot.transaction.autoconfigure.TransactionAutoConfiguration",
            "org.springframework.boot.autoconfigure.transaction.TransactionAutoConfiguration"
        })
@Conditional(XaEnabledCondition.class)
@Import({NarayanaConfiguration.class, ApplicationManagerConfiguration.class})
public final class PulsePoolXaAutoConfiguration {

    private static final String TRANSACTION_MANAGER = "transactionManager";

    // These beans put a database in memory in the pool's place. Only a local manager can roll a test back on that.
    private static final String REPLACES_ANY = "embeddedDataSourceBeanFactoryPostProcessor";
    private static final String REPLACES_NON_TEST = "nonTestEmbeddedDataSourceBeanFactoryPostProcessor";

    PulsePoolXaAutoConfiguration() {}

    @Bean
    static PoolBeans pulsePoolXaPoolBeans(ConfigurableListableBeanFactory beans) {
        return new PoolBeans(beans);
    }

    /** Spring Data looks for a bean of this name. */
    @Bean(TRANSACTION_MANAGER)
    @Primary
    @ConditionalOnMissingBean(
            value = JtaTransactionManager.class,
            name = {TRANSACTION_MANAGER, REPLACES_ANY, REPLACES_NON_TEST})
    JtaTransactionManager transactionManager(TransactionManager transactions, BeanFactory beans) {
        return new SpringManager(transactions, beans);
    }

    /** With a local manager in that place, {@code @Transactional} would cover one database and look as if it did all. */
    @Bean
    @ConditionalOnMissingBean(name = {REPLACES_ANY, REPLACES_NON_TEST})
    static BeanFactoryPostProcessor pulsePoolXaManagerCheck() {
        return beans -> {
            if (beans.getBeanNamesForType(JtaTransactionManager.class, true, false).length == 0) {
                throw new PoolConfigurationException("xa.enabled is set, but the application's bean \""
                        + TRANSACTION_MANAGER + "\" is not declared as a JtaTransactionManager; remove it, rename it,"
                        + " or give its method that return type");
            }
        };
    }
}
