package example;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.pool.HikariPool;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PulseDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.function.IntSupplier;
import javax.sql.DataSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;

/** Puts each pool, and a HikariCP beside it, through the same work, and exits while all are full and have a waiter. */
@SpringBootApplication(proxyBeanMethods = false)
public class Traced {

    private static final List<Connection> HELD = new ArrayList<>();

    public static void main(String[] arguments) {
        int status = 1;
        try {
            SpringApplication application = new SpringApplication(Traced.class);
            // The agent collects as the JVM exits, and must still find the pools.
            application.setRegisterShutdownHook(false);
            work(application.run(arguments));
            System.out.println("Finished on Boot " + SpringBootVersion.getVersion());
            status = 0;
        } catch (Exception e) {
            e.printStackTrace();
        } finally {
            System.exit(status);
        }
    }

    private static void work(ApplicationContext context) throws Exception {
        Environment environment = context.getEnvironment();
        Map<String, PulseDataSource> pools = context.getBeansOfType(PulseDataSource.class);
        List<CountDownLatch> beats = new ArrayList<>();
        for (PulseDataSource pool : pools.values()) {
            CountDownLatch twice = new CountDownLatch(2);
            beats.add(twice);
            Requests.query(pool);
            pool.addListener(event -> {
                if (event.type() == PoolEvent.Type.HEARTBEAT) {
                    twice.countDown();
                }
            });
        }
        Thread.sleep(environment.getRequiredProperty("idle", Duration.class).toMillis());
        for (CountDownLatch twice : beats) {
            twice.await();
        }
        for (PulseDataSource pool : pools.values()) {
            exercise(pool);
            exercise(control(environment, pool.name()));
        }
    }

    private static void exercise(PulseDataSource pool) throws Exception {
        boolean postgres = pool.getUrl().startsWith("jdbc:postgresql");
        Requests.untidy(pool, postgres);
        Requests.particular(pool, postgres);
        Requests.query(pool);

        CountDownLatch heard = new CountDownLatch(1);
        pool.addListener(event -> {
            if (event.type() == PoolEvent.Type.EXHAUSTED) {
                Requests.heard();
                heard.countDown();
            }
        });
        fill(pool);
        Requests.refused(pool);
        heard.await();
        leaveWaiting(
                () -> pool.getConnection(Duration.ofHours(1)),
                () -> pool.statistics().waiting());
    }

    private static void exercise(HikariDataSource pool) throws Exception {
        Requests.query(pool);
        Requests.untidy(pool, pool.getJdbcUrl().startsWith("jdbc:postgresql"));
        // In place of the request that only Pulse Pool can serve.
        pool.getConnection().close();
        Requests.query(pool);

        fill(pool);
        HikariPool inner = (HikariPool) pool.getHikariPoolMXBean();
        try {
            inner.getConnection(50).close();
        } catch (SQLException expected) {
            leaveWaiting(() -> inner.getConnection(3_600_000), inner::getThreadsAwaitingConnection);
        }
    }

    private static HikariDataSource control(Environment environment, String name) {
        HikariDataSource pool = new HikariDataSource();
        pool.setPoolName("control-" + name);
        pool.setJdbcUrl(environment.getProperty("control." + name + ".url"));
        pool.setUsername(environment.getProperty("control." + name + ".username"));
        pool.setPassword(environment.getProperty("control." + name + ".password"));
        pool.setMaximumPoolSize(2);
        pool.setMinimumIdle(1);
        return pool;
    }

    private static void fill(DataSource pool) throws SQLException {
        HELD.add(pool.getConnection());
        HELD.add(pool.getConnection());
    }

    private static void leaveWaiting(Callable<Connection> borrow, IntSupplier waiters) throws InterruptedException {
        new Thread(new FutureTask<>(borrow)).start();
        while (waiters.getAsInt() == 0) {
            Thread.sleep(10);
        }
    }
}
