package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.apache.commons.io.file.PathUtils;

/** The servers' files: a cache under {@code java.io.tmpdir} that JVMs share, and a scratch directory per server. */
final class ServerFiles {
    static final boolean WINDOWS = System.getProperty("os.name", "").startsWith("Windows");
    static final boolean ROOT = !WINDOWS && System.getProperty("user.name", "").equals("root");

    interface Filler {
        void fill(Path directory) throws IOException;
    }

    private ServerFiles() {}

    /** The cache entry of this name, filled by whichever JVM asks first while the others wait. */
    static synchronized Path cached(String name, Filler filler) throws IOException {
        Path root = cacheRoot();
        Path entry = root.resolve(name);
        Path complete = entry.resolve("complete");
        // Closing the channel releases the lock, and so does the death of its holder.
        try (FileChannel lock =
                FileChannel.open(root.resolve(name + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            lock.lock();
            if (!Files.exists(complete)) {
                delete(entry);
                permit(Files.createDirectory(entry), "rwxr-xr-x");
                filler.fill(entry);
                Files.createFile(complete);
            }
        }
        return entry;
    }

    static void copy(Path from, Path to) throws IOException {
        PathUtils.copyDirectory(from, to);
    }

    static void delete(Path directory) {
        try {
            if (Files.exists(directory)) {
                PathUtils.deleteDirectory(directory);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot delete " + directory, e);
        }
    }

    static void permit(Path path, String permissions) throws IOException {
        if (!WINDOWS) {
            Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(permissions));
        }
    }

    private static Path cacheRoot() throws IOException {
        String user = System.getProperty("user.name", "");
        Path root = Path.of(System.getProperty("java.io.tmpdir"), "pulsepool-testkit-" + user.replaceAll("\\W", "_"));
        Files.createDirectories(root);
        // Programs are run from here, so it must not be a directory that someone else prepared.
        Path probe = Files.createTempFile("pulsepool-owner", null);
        try {
            if (!Files.getOwner(root).equals(Files.getOwner(probe))) {
                throw new IOException(root + " belongs to another user. Delete it or set java.io.tmpdir.");
            }
        } finally {
            Files.delete(probe);
        }
        permit(root, "rwxr-xr-x");
        return root;
    }
}
