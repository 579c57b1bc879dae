package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.ForkedJvm;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.NetworkNamespace;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.opentest4j.TestAbortedException;

/** Plays a fault that drops packets, for all pools at once, in a JVM with a network namespace and a server of its own. */
final class NamespaceRound {
    private static final Duration LIMIT = Duration.ofMinutes(4);
    private static final String RESULT = "outcome\t";

    private NamespaceRound() {}

    static Map<Contender, Outcome> play(Fault fault, JdbcFlavor flavor, List<Contender> pools, boolean smoke) {
        List<String> arguments = new ArrayList<>(List.of(fault.name(), Boolean.toString(smoke), flavor.name()));
        pools.forEach(pool -> arguments.add(pool.name()));
        Map<Contender, Outcome> outcomes = new EnumMap<>(Contender.class);
        try (ForkedJvm jvm = NetworkNamespace.start(NamespaceRound.class, arguments)) {
            jvm.output(LIMIT)
                    .lines()
                    .filter(line -> line.startsWith(RESULT))
                    .map(line -> line.split("\t"))
                    .forEach(fields -> outcomes.put(
                            Contender.valueOf(fields[1]), new Outcome(Boolean.parseBoolean(fields[2]), fields[3])));
        } catch (TestAbortedException cannotDropPackets) {
            pools.forEach(pool -> outcomes.put(pool, Outcome.NOT_RUN));
        }
        return outcomes;
    }

    /** Takes the fault, whether this is a smoke run, the flavor and the pools. */
    public static void main(String[] arguments) throws Exception {
        Fault fault = Fault.valueOf(arguments[0]);
        List<String> pools = List.of(arguments).subList(3, arguments.length);
        CountDownLatch unready = new CountDownLatch(pools.size());
        try (TestServer server = JdbcFlavor.valueOf(arguments[2]).launchServer()) {
            List<Future<Outcome>> running = new ArrayList<>();
            for (String pool : pools) {
                Rig rig = new Rig(server, Contender.valueOf(pool), Boolean.parseBoolean(arguments[1]), unready);
                running.add(Tasks.start(() -> fault.playOn(rig)));
            }
            for (int i = 0; i < pools.size(); i++) {
                Outcome outcome = running.get(i).get();
                System.out.println(RESULT + pools.get(i) + "\t" + outcome.holds() + "\t" + outcome.seen());
            }
        }
        // Some pools leave threads that would keep the JVM alive.
        System.exit(0);
    }
}
