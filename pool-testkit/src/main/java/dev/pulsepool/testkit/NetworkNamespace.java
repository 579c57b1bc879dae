package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * Runs a JVM in a new network namespace that has only loopback, where {@link PacketLoss} works. The JVM starts its own
 * servers there. It can download none, so start each kind once outside first.
 */
public final class NetworkNamespace {
    /** Tells the JVM inside which namespace it was started from. */
    private static final String OUTSIDE = "pulsepool.namespace.outside";

    private NetworkNamespace() {}

    /** Skips the test where no namespace can be made, even under {@code testkit.required}. */
    public static ForkedJvm start(Class<?> main, List<String> arguments) {
        if (!System.getProperty("os.name", "").equals("Linux")) {
            throw Programs.skipped("dropped packets", "They need Linux.");
        }
        List<String> launcher = launcher();
        program("ss", "iproute2");
        List<String> probe = new ArrayList<>(launcher);
        Collections.addAll(
                probe,
                program("nft", "nftables"),
                "add table inet probe; add chain inet probe input { type filter hook input priority 0; }");
        try {
            ServerProcess.output(probe);
        } catch (IllegalStateException e) {
            throw Programs.skipped("dropped packets", "No network namespace can be made here. " + e.getMessage());
        }
        return new ForkedJvm(launcher, main, List.of("-D" + OUTSIDE + "=" + current()), arguments);
    }

    /** Keeps every rule away from the machine's own firewall. */
    static void requireInside() {
        String outside = System.getProperty(OUTSIDE);
        if (outside == null || outside.equals(current())) {
            throw new IllegalStateException("Packets are dropped only in a JVM that NetworkNamespace has started");
        }
    }

    static String program(String name, String debianPackage) {
        return Programs.find(name, "/usr/sbin", "/sbin")
                .orElseThrow(() -> Programs.missing(name, "Install " + debianPackage + "."))
                .toString();
    }

    private static List<String> launcher() {
        // An ordinary user stays itself, since PostgreSQL refuses to run as a mapped root too.
        Stream<String> user = ServerFiles.ROOT ? Stream.of() : Stream.of("--map-current-user", "--keep-caps");
        return Stream.of(
                        Stream.of(program("unshare", "util-linux"), "--net"),
                        user,
                        Stream.of("sh", "-c", "\"$0\" link set lo up && exec \"$@\"", program("ip", "iproute2")))
                .flatMap(words -> words)
                .toList();
    }

    private static String current() {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/ns/net")).toString();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot tell which network namespace this is", e);
        }
    }
}
