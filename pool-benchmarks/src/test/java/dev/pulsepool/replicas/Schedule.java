package dev.pulsepool.replicas;

import static org.assertj.core.api.Assertions.fail;

import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.ReplicaServer;
import dev.pulsepool.testkit.Replication;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.ToLongFunction;

/** Puts the servers through faults in a seeded order. It waits for outcomes, so a slow machine skips none. */
final class Schedule {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final Duration CALM = Duration.ofMillis(400);
    private static final Duration BEYOND_MAX_LAG = Office.MAX_LAG.plusMillis(200);

    private enum Fault {
        PAUSE_ALL,
        DISCONNECT,
        DELAY,
        KILL,
        RESTART,
        RESTART_PRIMARY,
        PROMOTE
    }

    private final Replication servers;
    private final List<Office> offices;
    private final Random random;
    private final List<ReplicaServer> followers;
    private final List<String> steps = new ArrayList<>();

    Schedule(Replication servers, List<Office> offices, Random random) {
        this.servers = servers;
        this.offices = offices;
        this.random = random;
        followers = new ArrayList<>(List.of(servers.replica(0), servers.replica(1)));
    }

    void run(int rounds) throws InterruptedException {
        awaitService();
        for (int round = 1; round <= rounds; round++) {
            List<Fault> faults = new ArrayList<>(List.of(Fault.values()));
            // A server's start takes longer than any other step, so a round has only one of the two.
            faults.remove(round % 2 == 1 ? Fault.RESTART : Fault.KILL);
            faults.remove(Fault.PROMOTE);
            Collections.shuffle(faults, random);
            if (round == rounds) {
                // Late, since it leaves one replica for good.
                faults.add(faults.size() - random.nextInt(3), Fault.PROMOTE);
            }
            for (Fault fault : faults) {
                strike(fault);
                awaitService();
            }
        }
    }

    private void strike(Fault fault) throws InterruptedException {
        Collections.shuffle(followers, random);
        ReplicaServer victim = followers.get(0);
        // With the other one paused, the pool has the choice of two bad replicas.
        boolean pausesOthers = random.nextBoolean() || fault == Fault.PAUSE_ALL;
        List<ReplicaServer> paused = pausesOthers ? List.copyOf(followers.subList(1, followers.size())) : List.of();
        steps.add(fault + " with " + nameOf(victim) + " first" + (paused.isEmpty() ? "" : " and the other paused"));
        paused.forEach(ReplicaServer::pauseApply);
        switch (fault) {
            case PAUSE_ALL -> {
                victim.pauseApply();
                outlastMaxLag();
                awaitMore("falls back to the primary", Office::fallbacks);
                victim.resumeApply();
            }
            case DISCONNECT -> {
                victim.disconnect();
                outlastMaxLag();
                victim.reconnect();
            }
            case DELAY -> {
                victim.delay(Duration.ofSeconds(1));
                outlastMaxLag();
                Tasks.sleep(Office.MAX_LAG);
                victim.delay(Duration.ZERO);
            }
            case KILL -> {
                victim.kill();
                victim.server().start();
            }
            case RESTART -> {
                victim.server().stop();
                victim.server().start();
            }
            case RESTART_PRIMARY -> {
                servers.primary().stop();
                servers.primary().start();
            }
            case PROMOTE -> {
                victim.promote();
                followers.remove(victim);
                outlastMaxLag();
            }
        }
        paused.forEach(ReplicaServer::resumeApply);
    }

    private String nameOf(ReplicaServer replica) {
        return replica.equals(servers.replica(0)) ? "a" : "b";
    }

    /** Lets writes that a replica has missed grow older than max-lag. */
    private void outlastMaxLag() throws InterruptedException {
        awaitMore("writes", office -> office.writes.get());
        Tasks.sleep(BEYOND_MAX_LAG);
    }

    /** Every pool must recover by itself, and the next fault must find its replicas in use. */
    private void awaitService() throws InterruptedException {
        servers.awaitCaughtUp();
        awaitMore("writes", office -> office.writes.get());
        awaitMore("reads from a replica", office -> office.readsOnReplicas.get());
        Tasks.sleep(CALM);
    }

    private void awaitMore(String what, ToLongFunction<Office> counter) throws InterruptedException {
        long[] before = offices.stream().mapToLong(counter).toArray();
        long start = System.nanoTime();
        for (int i = 0; i < before.length; i++) {
            Office office = offices.get(i);
            // One that has broken a promise has failed already.
            while (counter.applyAsLong(office) == before[i] && office.violations.isEmpty()) {
                if (Tasks.since(start).compareTo(PATIENCE) > 0) {
                    fail("Waited in vain until this pool %s: %s; %s", what, office, office.pool.replicas());
                }
                Thread.sleep(10);
            }
        }
    }

    /** The faults so far. */
    @Override
    public String toString() {
        return String.join("; ", steps);
    }
}
