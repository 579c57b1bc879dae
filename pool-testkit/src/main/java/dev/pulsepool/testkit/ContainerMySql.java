package dev.pulsepool.testkit;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.mysql.MySQLContainer;

/** Runs MySQL in a container. */
final class ContainerMySql implements MySqlRunner {
    private final MySQLContainer container;

    ContainerMySql(String version, int port, String adminPassword, List<String> options) {
        container = new MySQLContainer("mysql:" + version)
                .withUsername(ADMIN)
                .withPassword(adminPassword)
                .withCommand(Stream.concat(
                                Stream.of("--innodb-flush-log-at-trx-commit=2", "--sync-binlog=0"), options.stream())
                        .toArray(String[]::new))
                // A fixed port, because Docker would pick another one at each start.
                .withCreateContainerCmdModifier(create -> Objects.requireNonNull(create.getHostConfig())
                        .withPortBindings(new PortBinding(
                                Ports.Binding.bindIpAndPort(Loopback.HOST, port),
                                ExposedPort.tcp(MySQLContainer.MYSQL_PORT))));
    }

    /** Whether Docker runs here. Testcontainers' slow search is left out where nothing points to an engine. */
    static boolean isAvailable() {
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
    public void start(BooleanSupplier answers) {
        if (container.getContainerId() == null) {
            container.start();
        } else if (!container.isRunning()) {
            container
                    .getDockerClient()
                    .startContainerCmd(container.getContainerId())
                    .exec();
        }
        AbstractServer.waitUntil("MySQL answers", answers);
    }

    @Override
    public void stop() {
        if (container.isRunning()) {
            container
                    .getDockerClient()
                    .stopContainerCmd(container.getContainerId())
                    .exec();
        }
    }

    @Override
    public void close() {
        container.stop();
    }
}
