package dev.pulsepool.testkit;

import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;

/**
 * PostgreSQL's programs, with a data directory that they have initialised. Zonky's own launcher is not used: as root
 * it needs user namespaces, which containers often lack, and it cannot restart a server.
 */
final class PostgresBinaries {
    private static final String ZONKY_VERSION = "14";

    private final Path programs;
    private final Path cache;

    private PostgresBinaries(Path programs, Path cache) {
        this.programs = programs;
        this.cache = cache;
    }

    /** Zonky's, or conda-forge's if {@code testkit.postgres.version} names another version. */
    static PostgresBinaries get() throws IOException {
        String version = System.getProperty("testkit.postgres.version", ZONKY_VERSION);
        if (version.equals(ZONKY_VERSION)) {
            Path cache = ServerFiles.cached("postgres-" + version, directory -> {
                unpack(directory);
                new PostgresBinaries(directory.resolve("bin"), directory).initialise();
            });
            return new PostgresBinaries(cache.resolve("bin"), cache);
        }
        Path programs = CondaForge.programsOf("postgresql", version)
                .orElseThrow(() -> Programs.missing("PostgreSQL " + version, "Put micromamba on the PATH."));
        return new PostgresBinaries(
                programs,
                ServerFiles.cached(
                        "postgres-" + version, directory -> new PostgresBinaries(programs, directory).initialise()));
    }

    /** A data directory as initdb leaves it, to be copied. */
    Path template() {
        return cache.resolve("template/data");
    }

    List<String> command(String tool, String... arguments) {
        return Unprivileged.command(programs.resolve(tool), arguments);
    }

    private void initialise() throws IOException {
        Unprivileged.handOver(Files.createDirectory(cache.resolve("template")));
        ServerProcess.run(
                command(
                        "initdb",
                        "-D",
                        template().toString(),
                        "-U",
                        EmbeddedPostgres.ADMIN,
                        "-A",
                        "scram-sha-256",
                        "--pwfile",
                        passwordFile(cache),
                        "-E",
                        "UTF8",
                        "--no-locale",
                        "--no-sync"),
                cache.resolve("initdb.log"));
    }

    /** The admin's password, which is fixed when the template is made. */
    String adminPassword() throws IOException {
        return Files.readString(cache.resolve("template/password"));
    }

    private static String passwordFile(Path cache) throws IOException {
        Path file = Files.writeString(
                cache.resolve("template/password"), UUID.randomUUID().toString());
        ServerFiles.permit(file, "rw-------");
        Unprivileged.handOver(file);
        return file.toString();
    }

    private static void unpack(Path cache) throws IOException {
        String system = ServerFiles.WINDOWS
                ? "Windows"
                : System.getProperty("os.name", "").startsWith("Mac") ? "Darwin" : "Linux";
        try (InputStream packed =
                        DefaultPostgresBinaryResolver.INSTANCE.getPgBinary(system, System.getProperty("os.arch"));
                TarArchiveInputStream archive =
                        new TarArchiveInputStream(new XZCompressorInputStream(new BufferedInputStream(packed)))) {
            for (TarArchiveEntry entry = archive.getNextEntry(); entry != null; entry = archive.getNextEntry()) {
                Path target = entry.resolveIn(cache);
                Files.createDirectories(entry.isDirectory() ? target : target.getParent());
                if (entry.isSymbolicLink()) {
                    Files.createSymbolicLink(target, Path.of(entry.getLinkName()));
                } else if (!entry.isDirectory()) {
                    Files.copy(archive, target);
                }
            }
        }
        try (Stream<Path> paths = Files.walk(cache)) {
            for (Path path : paths.filter(Files::exists).toList()) {
                ServerFiles.permit(path, "rwxr-xr-x");
            }
        }
    }
}
