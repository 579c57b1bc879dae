package dev.pulsepool.testkit;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A primary and its replicas on loopback, under the server's own asynchronous replication. */
public final class Replication implements AutoCloseable {
    private static final Map<JdbcFlavor, Replication> SHARED = new EnumMap<>(JdbcFlavor.class); // Guarded by the class.

    private final TestServer primary;
    private final List<AbstractReplica<?>> replicas;

    private Replication(TestServer primary, List<AbstractReplica<?>> replicas) {
        this.primary = primary;
        this.replicas = List.copyOf(replicas);
    }

    /**
     * Starts servers for the caller alone, who closes them. It returns once every replica is connected. Each server gets
     * the options, which are those of {@link JdbcFlavor#launchServer}.
     */
    public static Replication launch(JdbcFlavor flavor, int replicas, String... options) {
        if (replicas < 0) {
            throw new IllegalArgumentException("The number of replicas cannot be negative: " + replicas);
        }
        return switch (flavor) {
            case CONNECTOR_J, MARIADB ->
                assemble(replicas, n -> MariaDbReplica.launch(n, options), MariaDbReplica::new);
            case MYSQL -> assemble(replicas, n -> MySqlReplica.launch(n, options), MySqlReplica::new);
            case POSTGRESQL -> assemble(replicas, n -> PostgresReplica.launch(n, options), PostgresReplica::new);
            case PGBOUNCER -> throw Programs.skipped("replicas behind PgBouncer", "The test kit has none.");
        };
    }

    /** The primary and one replica that this JVM shares. Undo what you do to them, and leave them open until exit. */
    public static synchronized Replication shared(JdbcFlavor flavor) {
        JdbcFlavor kind = flavor == JdbcFlavor.CONNECTOR_J ? JdbcFlavor.MARIADB : flavor;
        return SHARED.computeIfAbsent(kind, absent -> launch(absent, 1));
    }

    public TestServer primary() {
        return primary;
    }

    /** Counts from 0. */
    public ReplicaServer replica(int index) {
        return replicas.get(index);
    }

    /** Creates a database and its user on the primary, and waits as {@link #awaitCaughtUp()} does. */
    public TestDatabase createDatabase() {
        TestDatabase database = primary.createDatabase();
        awaitCaughtUp();
        return database;
    }

    /**
     * Waits until the replicas have all that the primary has committed. It waits out a delay, and passes over a replica
     * that is stopped, paused in either way, disconnected or promoted.
     */
    public void awaitCaughtUp() {
        replicas.stream().filter(AbstractReplica::follows).forEach(AbstractReplica::awaitCaughtUp);
    }

    @Override
    public void close() {
        replicas.forEach(replica -> replica.server().close());
        primary.close();
    }

    /** Starts all servers at once, with the primary as number 0, and leaves none running if one fails. */
    private static <S extends AbstractServer> Replication assemble(
            int count, IntFunction<S> launcher, BiFunction<S, S, AbstractReplica<S>> pairing) {
        List<CompletableFuture<S>> starts = IntStream.rangeClosed(0, count)
                .mapToObj(number -> CompletableFuture.supplyAsync(
                        () -> launcher.apply(number), start -> new Thread(start, "test-server-start").start()))
                .toList();
        try {
            S primary = starts.get(0).join();
            List<AbstractReplica<?>> replicas = new ArrayList<>();
            for (CompletableFuture<S> start : starts.subList(1, starts.size())) {
                AbstractReplica<S> replica = pairing.apply(primary, start.join());
                replica.follow();
                replicas.add(replica);
            }
            return new Replication(primary, replicas);
        } catch (RuntimeException e) {
            starts.forEach(start -> start.thenAccept(TestServer::close)
                    .exceptionally(failed -> null)
                    .join());
            // Unwrapped, so that a missing server still skips the test.
            throw e instanceof CompletionException && e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }
}
