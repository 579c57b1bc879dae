package dev.pulsepool;

import java.util.Collections;
import java.util.Hashtable;
import java.util.Locale;
import java.util.Properties;
import java.util.Set;
import javax.naming.Context;
import javax.naming.Name;
import javax.naming.NamingException;
import javax.naming.RefAddr;
import javax.naming.Reference;
import javax.naming.spi.ObjectFactory;
import org.jspecify.annotations.Nullable;

/**
 * Lets a container declare a pool as a JNDI resource. The resource's attributes are the pool's settings, or those of
 * the pool that it replaces. On the module path it needs the module {@code java.naming}.
 */
public final class PulseDataSourceFactory implements ObjectFactory {

    private static final Set<String> CONTAINERS_OWN = Set.of(
            "auth", "scope", "factory", "singleton", "closemethod", "description", "type", "forcestring", "lookupname");

    /** Creates the factory; the container calls this. */
    public PulseDataSourceFactory() {}

    /**
     * Creates and starts a pool.
     *
     * @return a {@link PulseDataSource}, or null if the object is not a {@link Reference} to a data source
     * @throws NamingException if a setting is not valid, or no connection can be made
     */
    @Override
    public @Nullable Object getObjectInstance(
            @Nullable Object object,
            @Nullable Name name,
            @Nullable Context context,
            @Nullable Hashtable<?, ?> environment)
            throws NamingException {
        if (!(object instanceof Reference reference)
                || !String.valueOf(reference.getClassName()).endsWith("DataSource")) {
            return null;
        }
        Properties properties = new Properties();
        for (RefAddr attribute : Collections.list(reference.getAll())) {
            if (attribute.getContent() != null
                    && !CONTAINERS_OWN.contains(attribute.getType().toLowerCase(Locale.ROOT))) {
                properties.put(attribute.getType(), attribute.getContent());
            }
        }
        try {
            return new PulseDataSource(properties);
        } catch (PoolConfigurationException | PoolStartException e) {
            NamingException failure = new NamingException((name == null ? "" : name + ": ") + e.getMessage());
            failure.setRootCause(e);
            throw failure;
        }
    }
}
