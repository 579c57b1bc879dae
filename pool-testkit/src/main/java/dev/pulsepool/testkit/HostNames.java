package dev.pulsepool.testkit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Names the addresses 127.0.0.1 to 127.0.0.9 for one process, through nss_wrapper, so that it asks no name server. */
final class HostNames {
    private HostNames() {}

    /** The library. Without one, this skips the test. */
    static Path library() {
        return Stream.of("/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib64", "/usr/lib")
                .map(directory -> Path.of(directory, "libnss_wrapper.so"))
                .filter(Files::exists)
                .findFirst()
                .orElseThrow(() -> Programs.missing("nss_wrapper", "Install libnss-wrapper."));
    }

    /** The words to put before the process's command. */
    static List<String> launcher(Path home) throws IOException {
        List<String> lines = new ArrayList<>(List.of(Loopback.HOST + " localhost"));
        for (int i = 2; i <= 9; i++) {
            lines.add("127.0.0." + i + " client" + i + ".test");
        }
        Path hosts = Files.write(home.resolve("hosts"), lines);
        return List.of("env", "LD_PRELOAD=" + library(), "NSS_WRAPPER_HOSTS=" + hosts);
    }
}
