package dev.pulsepool.spring.registration;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.spring.settings.Prefix;
import dev.pulsepool.spring.settings.Texts;
import java.util.List;
import javax.sql.DataSource;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.condition.ConditionEvaluationReport;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.core.env.Environment;
import org.springframework.core.type.MethodMetadata;
import org.springframework.util.ClassUtils;

/** Finds out whether something else is to be the application's DataSource, and logs how to switch to the pool. */
final class ExistingDataSourceDetector {

    private static final Logger log = LoggerFactory.getLogger(ExistingDataSourceDetector.class);

    private static final List<String> COMPETING_TYPES =
            List.of(DataSource.class.getName(), XADataSource.class.getName(), "io.r2dbc.spi.ConnectionFactory");

    private final Environment environment;
    private final ConfigurableListableBeanFactory beans;

    ExistingDataSourceDetector(Environment environment, ConfigurableListableBeanFactory beans) {
        this.environment = environment;
        this.beans = beans;
    }

    /** Whether a bean or {@code spring.datasource.type} already provides the DataSource. */
    boolean detect(boolean instancesFollow) {
        for (String type : COMPETING_TYPES) {
            if (ClassUtils.isPresent(type, beans.getBeanClassLoader())) {
                String[] names = beans.getBeanNamesForType(
                        ClassUtils.resolveClassName(type, beans.getBeanClassLoader()), true, false);
                for (String name : names) {
                    if (isCandidate(name)) {
                        report(name);
                        return true;
                    }
                }
            }
        }
        String type = Texts.of(environment, "spring.datasource.type");
        if (type.isEmpty() || type.equals(PulseDataSource.class.getName()) || bootsIsExcluded()) {
            return false;
        }
        if (instancesFollow) {
            // Boot would see the instances and build nothing, and its writes would go to one of them.
            throw new PoolConfigurationException(
                    "spring.datasource.type is " + type + ", but Boot builds no DataSource beside "
                            + Prefix.of(environment).key("instances") + "; remove spring.datasource.type");
        }
        log.warn(
                "Pulse Pool is not in use, because spring.datasource.type is {}. To switch, remove that property."
                        + " To keep that pool without this warning, set {}=false.",
                type,
                Prefix.of(environment).key("enabled"));
        return true;
    }

    /** Whether the application has left out Boot's DataSource, by an exclusion or a filter. */
    boolean bootsIsSwitchedOff() {
        if (!bootsIsExcluded()) {
            return false;
        }
        log.info(
                "Pulse Pool registers no pool for spring.datasource, because DataSourceAutoConfiguration is left out."
                        + " To have one all the same, set {}.",
                Prefix.of(environment).key("url"));
        return true;
    }

    /**
     * Every imported configuration has had its class conditions read before any bean is defined. A filter leaves no
     * other trace. Where auto-configuration is off, whoever imports the starter by name has asked for a pool.
     */
    private boolean bootsIsExcluded() {
        ConditionEvaluationReport report = ConditionEvaluationReport.get(beans);
        return report.getConditionAndOutcomesBySource().keySet().stream().noneMatch(ExistingDataSourceDetector::isBoots)
                && (AutoConfigurationPackages.has(beans)
                        || report.getExclusions().stream().anyMatch(ExistingDataSourceDetector::isBoots));
    }

    private static boolean isBoots(String configuration) {
        return configuration.startsWith("org.springframework.boot.")
                && configuration.endsWith(".DataSourceAutoConfiguration");
    }

    /** Boot overlooks a bean that is injected only by name, and would build its own pool if this backed off for it. */
    private boolean isCandidate(String name) {
        return !beans.containsBeanDefinition(name)
                || !(beans.getBeanDefinition(name) instanceof AbstractBeanDefinition definition)
                || (definition.isAutowireCandidate() && definition.isDefaultCandidate());
    }

    private void report(String bean) {
        String starter = starterThatDefines(bean);
        if (starter != null && starter.startsWith("com.baomidou.dynamic.")) {
            log.info(
                    "dynamic-datasource defines the bean \"{}\". Each of its routes whose type is {} is a Pulse Pool.",
                    bean,
                    PulseDataSource.class.getName());
        } else if (starter != null) {
            log.warn(
                    "Pulse Pool is not in use, because {} defines the bean \"{}\". To switch, remove the starter that"
                            + " brings that class, or list it in spring.autoconfigure.exclude.",
                    starter,
                    bean);
        } else if (!PulseDataSource.class.equals(beans.getType(bean, false))) {
            log.info(
                    "Pulse Pool registers no \"dataSource\", because the application has the bean \"{}\". To switch,"
                            + " remove that bean or make it a PulseDataSource.",
                    bean);
        }
    }

    /** The auto-configuration behind a bean, unless that is Boot's own, which the application has asked for. */
    private @Nullable String starterThatDefines(String bean) {
        if (!beans.containsBeanDefinition(bean)
                || !(beans.getBeanDefinition(bean) instanceof AnnotatedBeanDefinition definition)) {
            return null;
        }
        MethodMetadata method = definition.getFactoryMethodMetadata();
        String declaring = method == null ? "" : method.getDeclaringClassName().replaceFirst("\\$.*", "");
        boolean automatic = ImportCandidates.load(AutoConfiguration.class, beans.getBeanClassLoader())
                .getCandidates()
                .contains(declaring);
        return automatic && !declaring.startsWith("org.springframework.boot.") ? declaring : null;
    }
}
