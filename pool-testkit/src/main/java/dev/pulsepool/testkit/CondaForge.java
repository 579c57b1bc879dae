package dev.pulsepool.testkit;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** Installs conda-forge's packages into the cache, with a micromamba or conda that the machine already has. */
final class CondaForge {
    private static final Duration DOWNLOAD = Duration.ofMinutes(15);

    private CondaForge() {}

    /** The directory of the package's programs, or nothing if neither is on the PATH. */
    static Optional<Path> programsOf(String name, String version) throws IOException {
        if (!version.matches("\\d+(\\.\\d+)*")) {
            throw new IllegalArgumentException("Not a version of " + name + ": " + version);
        }
        Optional<Path> installer = Programs.find("micromamba").or(() -> Programs.find("conda"));
        if (installer.isEmpty()) {
            return Optional.empty();
        }
        Path cache = ServerFiles.cached(
                "conda-" + name + "-" + version,
                directory -> ServerProcess.run(
                        List.of(
                                installer.get().toString(),
                                "create",
                                "--yes",
                                "--prefix=" + directory.resolve("env"),
                                "--override-channels",
                                "--channel=conda-forge",
                                name + "=" + version),
                        directory.resolve("install.log"),
                        DOWNLOAD));
        return Optional.of(cache.resolve(ServerFiles.WINDOWS ? "env/Library/bin" : "env/bin"));
    }
}
