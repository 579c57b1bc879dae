package dev.pulsepool.testkit;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Assumptions;
import org.slf4j.LoggerFactory;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.mysql.MySQLContainer;

/** MySQL in a container. Where there is no Docker, asking for one skips the test and says why. */
public final class ContainerMySql extends MySqlFamilyServer {
    private static final String IMAGE = "mysql:8.4";
    private static final String NO_DOCKER = "Skipping the tests on real MySQL: they need Docker, and none was found";
    private static final AtomicBoolean SKIP_ANNOUNCED = new AtomicBoolean();

    private static @Nullable ContainerMySql shared;

    private final MySQLContainer container = new MySQLContainer(IMAGE)
            .withUsername("root")
            .withPassword(adminPassword)
            .withCommand("--max-connections=500", "--skip-log-bin", "--innodb-flush-log-at-trx-commit=2")
            // A fixed port, because Docker would pick another one at each start.
            .withCreateContainerCmdModifier(create -> Objects.requireNonNull(create.getHostConfig())
                    .withPortBindings(new PortBinding(
                            Ports.Binding.bindIpAndPort(host(), port()), ExposedPort.tcp(MySQLContainer.MYSQL_PORT))));

    private ContainerMySql() {}

    /** The server that this JVM shares. It is removed on exit. */
    public static synchronized ContainerMySql shared() {
        if (shared == null) {
            shared = launch();
        }
        return shared;
    }

    public static ContainerMySql launch() {
        if (!isAvailable()) {
            if (!SKIP_ANNOUNCED.getAndSet(true)) {
                LoggerFactory.getLogger(ContainerMySql.class).warn(NO_DOCKER);
            }
            Assumptions.abort(NO_DOCKER);
        }
        return started(new ContainerMySql());
    }

    /** Whether Docker runs here. Testcontainers' slow search is left out where nothing points to an engine. */
    public static boolean isAvailable() {
        String home = System.getProperty("user.home");
        boolean likely = ServerFiles.WINDOWS
                || System.getenv("DOCKER_HOST") != null
                || Stream.of(
                                "/var/run/docker.sock",
                                home + "/.docker/run/docker.sock",
                                home + "/.docker/desktop/docker.sock",
                                home + "/.testcontainers.properties",
                                System.getenv("XDG_RUNTIME_DIR") + "/docker.sock")
                        .map(Path::of)
                        .anyMatch(Files::exists);
        return likely && DockerClientFactory.instance().isDockerAvailable();
    }

    @Override
    public Connection adminConnection() throws SQLException {
        return connectAs(JdbcFlavor.MYSQL, "root");
    }

    @Override
    public synchronized void start() {
        if (container.getContainerId() == null) {
            container.start();
        } else if (!container.isRunning()) {
            container
                    .getDockerClient()
                    .startContainerCmd(container.getContainerId())
                    .exec();
        }
        waitUntil("MySQL answers", this::answers);
    }

    @Override
    public synchronized void stop() {
        if (container.isRunning()) {
            container
                    .getDockerClient()
                    .stopContainerCmd(container.getContainerId())
                    .exec();
        }
    }

    @Override
    public synchronized void close() {
        container.stop();
    }
}
