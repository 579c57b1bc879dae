package dev.pulsepool.spring.aot;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePoolMXBean;
import java.sql.CallableStatement;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.util.ClassUtils;

/** Tells a native image what the pool, Boot and the drivers reach by reflection. */
public final class PoolRuntimeHints implements RuntimeHintsRegistrar {

    /** Drivers load these by name. Connector/J's cannot be loaded without that driver, so it is named, too. */
    private static final Map<String, String> SOCKET_FACTORIES_BY_NEED = Map.of(
            "javax.net.SocketFactory", "dev.pulsepool.dialect.socket.CapturingSocketFactory",
            "com.mysql.cj.protocol.StandardSocketFactory", "dev.pulsepool.dialect.socket.ConnectorJSocketFactory");

    private static final List<String> DRIVERS =
            List.of("com.mysql.cj.jdbc.Driver", "org.mariadb.jdbc.Driver", "org.postgresql.Driver", "org.h2.Driver");

    private static final String PACKET = "com.mysql.cj.protocol.a.NativePacketPayload";

    private static final List<String> PUBLIC_METHODS_CALLED = List.of(
            "com.mysql.cj.Session",
            "com.mysql.cj.NativeSession",
            "com.mysql.cj.conf.AbstractRuntimeProperty",
            "com.mysql.cj.conf.BooleanProperty",
            "com.mysql.cj.conf.DefaultPropertySet",
            "com.mysql.cj.conf.RuntimeProperty",
            "com.mysql.cj.jdbc.ConnectionImpl",
            "com.mysql.cj.jdbc.JdbcConnection",
            "com.mysql.cj.jdbc.JdbcPropertySet",
            "com.mysql.cj.jdbc.JdbcPropertySetImpl",
            "com.mysql.cj.jdbc.ha.MultiHostMySQLConnection",
            "com.mysql.cj.protocol.Protocol",
            "com.mysql.cj.protocol.ServerSession",
            PACKET,
            "com.mysql.cj.protocol.a.NativeProtocol",
            "org.mariadb.jdbc.Configuration",
            "org.mariadb.jdbc.Connection",
            "org.mariadb.jdbc.client.Client",
            "org.mariadb.jdbc.client.Context",
            "org.mariadb.jdbc.message.ClientMessage",
            "org.postgresql.PGConnection",
            "org.postgresql.core.QueryExecutor",
            "org.postgresql.jdbc.PgConnection");

    private static final Map<String, String> FIELDS_READ = Map.of(
            "com.mysql.cj.jdbc.ConnectionImpl", "serverSideStatementCache",
            "org.mariadb.jdbc.message.client.ResetPacket", "INSTANCE",
            "org.mariadb.jdbc.client.impl.StandardClient", "socket");

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
        ReflectionHints reflection = hints.reflection();
        // DataSourceBuilder and @ConfigurationProperties.
        reflection.registerType(
                PulseDataSource.class, MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS, MemberCategory.INVOKE_PUBLIC_METHODS);
        reflection.registerType(PulsePoolMXBean.class, MemberCategory.INVOKE_PUBLIC_METHODS);
        reflection.registerType(PulsePoolMXBean.Replica.class, MemberCategory.INVOKE_PUBLIC_METHODS);
        // What a borrower holds of a replica.
        for (Class<?> type :
                List.of(Statement.class, PreparedStatement.class, CallableStatement.class, DatabaseMetaData.class)) {
            hints.proxies().registerJdkProxy(type);
            reflection.registerType(type, MemberCategory.INVOKE_PUBLIC_METHODS);
        }
        SOCKET_FACTORIES_BY_NEED.forEach((need, factory) -> {
            if (ClassUtils.isPresent(need, loader)) {
                reflection.registerTypeIfPresent(loader, factory, MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS);
            }
        });
        DRIVERS.forEach(
                type -> reflection.registerTypeIfPresent(loader, type, MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS));
        PUBLIC_METHODS_CALLED.forEach(
                type -> reflection.registerTypeIfPresent(loader, type, MemberCategory.INVOKE_PUBLIC_METHODS));
        reflection.registerTypeIfPresent(loader, PACKET, MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS);
        FIELDS_READ.forEach(
                (type, field) -> reflection.registerTypeIfPresent(loader, type, hint -> hint.withField(field)));
        reflection.registerTypeIfPresent(
                loader, "com.mysql.cj.jdbc.ServerPreparedStatement", MemberCategory.INVOKE_DECLARED_METHODS);
    }
}
