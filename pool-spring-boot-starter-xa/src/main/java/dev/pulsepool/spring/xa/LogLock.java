package dev.pulsepool.spring.xa;

import dev.pulsepool.PoolConfigurationException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * Keeps all others out of a log's directory. A POSIX lock goes when its process closes any descriptor of the file, so a
 * rival in this JVM, with a class loader of its own, is turned away at one file before it can open the one that counts.
 */
final class LogLock implements Closeable {

    private final FileChannel againstThisJvm;
    private final FileChannel againstProcesses;

    LogLock(Path directory) throws IOException {
        againstThisJvm = lock(directory, "lock.jvm");
        try {
            againstProcesses = lock(directory, "lock");
        } catch (IOException | RuntimeException e) {
            againstThisJvm.close();
            throw e;
        }
    }

    private static FileChannel lock(Path directory, String name) throws IOException {
        FileChannel file =
                FileChannel.open(directory.resolve(name), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        boolean locked = false;
        try {
            locked = file.tryLock() != null;
        } catch (OverlappingFileLockException ignored) {
            // The rival is in this JVM.
        } finally {
            if (!locked) {
                file.close();
            }
        }
        if (!locked) {
            throw new PoolConfigurationException("xa.log-dir " + directory + " is in use by another process;"
                    + " stop that one first, or give each process its own xa.log-dir and xa.node-name");
        }
        return file;
    }

    boolean isHeld() {
        return againstProcesses.isOpen();
    }

    @Override
    public void close() throws IOException {
        try (againstThisJvm) {
            againstProcesses.close();
        }
    }
}
