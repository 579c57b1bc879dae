package dev.pulsepool.testkit;

import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;

/**
 * Unpacks and runs zonky's PostgreSQL binaries. PostgreSQL refuses to run as root, so root runs it as {@code nobody}.
 * Zonky's own launcher needs user namespaces for that, which containers often lack, and cannot restart a server.
 */
final class PostgresBinaries {
    private static final String UNPRIVILEGED = "nobody";

    private final Path cache;

    private PostgresBinaries(Path cache) {
        this.cache = cache;
    }

    static PostgresBinaries get() throws IOException {
        return new PostgresBinaries(ServerFiles.cached("postgres-14", PostgresBinaries::install));
    }

    /** A data directory as initdb leaves it, to be copied. */
    Path template() {
        return cache.resolve("template/data");
    }

    List<String> command(String tool, String... arguments) {
        List<String> command = new ArrayList<>();
        if (ServerFiles.ROOT) {
            Collections.addAll(command, "setpriv", "--reuid=" + UNPRIVILEGED, "--regid=65534", "--clear-groups");
        }
        command.add(cache.resolve("bin").resolve(tool).toString());
        Collections.addAll(command, arguments);
        return command;
    }

    /** Gives a directory and all in it to the user that the server runs as. */
    static void handOver(Path directory) throws IOException {
        if (!ServerFiles.ROOT) {
            return;
        }
        var owner = directory.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(UNPRIVILEGED);
        try (Stream<Path> paths = Files.walk(directory)) {
            for (Path path : paths.toList()) {
                Files.setOwner(path, owner);
            }
        }
    }

    private static void install(Path cache) throws IOException {
        unpack(cache);
        PostgresBinaries binaries = new PostgresBinaries(cache);
        handOver(Files.createDirectory(cache.resolve("template")));
        ServerProcess.run(
                binaries.command(
                        "initdb",
                        "-D",
                        binaries.template().toString(),
                        "-U",
                        "postgres",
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
        handOver(file);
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
