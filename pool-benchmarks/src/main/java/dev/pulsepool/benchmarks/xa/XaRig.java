package dev.pulsepool.benchmarks.xa;

import com.arjuna.ats.jta.common.jtaPropertyManager;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestServer;
import io.agroal.api.AgroalDataSource;
import io.agroal.api.configuration.AgroalConnectionPoolConfiguration.ConnectionValidator;
import io.agroal.api.configuration.supplier.AgroalDataSourceConfigurationSupplier;
import io.agroal.api.security.NamePrincipal;
import io.agroal.api.security.SimplePassword;
import io.agroal.narayana.NarayanaTransactionIntegration;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.util.FileSystemUtils;

/** A database on each of two servers, and each contender's two pools on the one manager that the starter sets up. */
final class XaRig implements AutoCloseable {
    static final int THREADS = 4;
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /** A contender's pools, each behind a relay of its own. */
    record Entrant(List<JdbcTemplate> pools, List<FaultRelay> relays, TransactionTemplate transaction) {

        /** One transaction, with one update on each of the first so many databases. */
        void write(int databases, int row) {
            transaction.executeWithoutResult(status -> {
                for (JdbcTemplate pool : pools.subList(0, databases)) {
                    pool.update("UPDATE counters SET n = n + 1 WHERE id = ?", row);
                }
            });
        }

        long roundTrips() {
            return relays.stream().mapToLong(FaultRelay::roundTrips).sum();
        }
    }

    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    /** This pool, then Agroal. */
    List<Entrant> open(TestServer mySql, TestServer postgres) throws IOException, SQLException {
        XaDatabase first = database(mySql);
        XaDatabase second = database(postgres);
        Path log = Files.createTempDirectory("pulsepool-xa");
        opened.push(() -> FileSystemUtils.deleteRecursively(log));

        List<FaultRelay> ours = List.of(relay(first), relay(second));
        List<String> settings = new ArrayList<>(XaApp.settingsOf("first", first.pool(ours.get(0), THREADS, TIMEOUT)));
        settings.addAll(XaApp.settingsOf("second", second.pool(ours.get(1), THREADS, TIMEOUT)));
        XaApp app = keep(XaApp.start("benchmark", log, settings));
        JtaTransactionManager manager = app.manager();

        List<FaultRelay> theirs = List.of(relay(first), relay(second));
        DataSource agroalFirst = keep(agroal(first, theirs.get(0), manager));
        DataSource agroalSecond = keep(agroal(second, theirs.get(1), manager));
        return List.of(
                entrant(app.pool("first"), app.pool("second"), ours, manager),
                entrant(agroalFirst, agroalSecond, theirs, manager));
    }

    @Override
    public void close() throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
    }

    private static Entrant entrant(
            DataSource first, DataSource second, List<FaultRelay> relays, JtaTransactionManager manager) {
        return new Entrant(
                List.of(new JdbcTemplate(first), new JdbcTemplate(second)), relays, new TransactionTemplate(manager));
    }

    private static XaDatabase database(TestServer server) {
        XaDatabase database = XaDatabase.create(Servers.flavorOf(server), server);
        JdbcTemplate direct = database.direct();
        direct.execute("CREATE TABLE counters (id INT PRIMARY KEY, n BIGINT NOT NULL)");
        for (int row = 0; row < THREADS; row++) {
            direct.update("INSERT INTO counters VALUES (?, 0)", row);
        }
        return database;
    }

    private FaultRelay relay(XaDatabase database) {
        return keep(FaultRelay.to(database.database().server()));
    }

    /** With the validation that {@link Contender} gives it. */
    private static AgroalDataSource agroal(XaDatabase database, FaultRelay relay, JtaTransactionManager manager)
            throws SQLException {
        PoolSpec spec = database.pool(relay, THREADS, TIMEOUT);
        String source = database.flavor().isPostgres()
                ? "org.postgresql.xa.PGXADataSource"
                : "com.mysql.cj.jdbc.MysqlXADataSource";
        NarayanaTransactionIntegration integration = new NarayanaTransactionIntegration(
                manager.getTransactionManager(),
                jtaPropertyManager.getJTAEnvironmentBean().getTransactionSynchronizationRegistry());
        return AgroalDataSource.from(new AgroalDataSourceConfigurationSupplier()
                .connectionPoolConfiguration(pool -> pool.initialSize(spec.minIdle())
                        .minSize(spec.minIdle())
                        .maxSize(spec.maxSize())
                        .acquisitionTimeout(spec.connectionTimeout())
                        .connectionValidator(ConnectionValidator.defaultValidatorWithTimeout(1))
                        .idleValidationTimeout(Duration.ofMillis(500))
                        .transactionIntegration(integration)
                        .connectionFactoryConfiguration(factory -> factory.jdbcUrl(spec.url())
                                .connectionProviderClassName(source)
                                .principal(new NamePrincipal(spec.user()))
                                .credential(new SimplePassword(spec.password())))));
    }

    private <T extends AutoCloseable> T keep(T resource) {
        opened.push(resource);
        return resource;
    }
}
