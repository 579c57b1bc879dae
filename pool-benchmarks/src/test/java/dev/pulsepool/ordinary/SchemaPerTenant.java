package dev.pulsepool.ordinary;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.hibernate.engine.jdbc.connections.spi.MultiTenantConnectionProvider;

/** Hibernate's schema-per-tenant as applications write it: switch at the borrow, and switch back before the return. */
final class SchemaPerTenant implements MultiTenantConnectionProvider<String> {
    private static final long serialVersionUID = 1;

    private final transient Site site;
    private final transient DataSource pool;

    SchemaPerTenant(Site site, DataSource pool) {
        this.site = site;
        this.pool = pool;
    }

    @Override
    public Connection getAnyConnection() throws SQLException {
        return pool.getConnection();
    }

    @Override
    public void releaseAnyConnection(Connection connection) throws SQLException {
        connection.close();
    }

    @Override
    public Connection getConnection(String tenant) throws SQLException {
        Connection connection = pool.getConnection();
        enter(connection, tenant);
        return connection;
    }

    @Override
    public void releaseConnection(String tenant, Connection connection) throws SQLException {
        try (connection) {
            enter(connection, site.either(site.database().name(), "public"));
        }
    }

    private void enter(Connection connection, String schema) throws SQLException {
        if (site.flavor().isPostgres()) {
            connection.setSchema(schema);
        } else {
            connection.setCatalog(schema);
        }
    }

    @Override
    public boolean supportsAggressiveRelease() {
        return false;
    }

    @Override
    public boolean isUnwrappableAs(Class<?> type) {
        return type.isInstance(this);
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return type.cast(this);
    }
}
