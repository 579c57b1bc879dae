package dev.pulsepool.spring.xa;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Writes files so that a kill or a power cut leaves the old content or the new, and never a part. */
final class DurableFiles {

    static final String UNFINISHED = ".tmp";

    private static final boolean WINDOWS = File.separatorChar == '\\';

    private DurableFiles() {}

    static void write(Path file, byte[] content) throws IOException {
        Path unfinished = file.resolveSibling(file.getFileName() + UNFINISHED);
        try {
            try (FileOutputStream out = new FileOutputStream(unfinished.toFile())) {
                out.write(content);
                out.getFD().sync();
            }
            Files.move(unfinished, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            Files.deleteIfExists(unfinished);
            throw e;
        }
        syncParent(file);
    }

    /** Makes the file's name last. Windows cannot open a directory for that. */
    static void syncParent(Path file) throws IOException {
        if (WINDOWS) {
            return;
        }
        // A channel fails on an interrupted thread.
        boolean interrupted = Thread.interrupted();
        try (FileChannel directory = FileChannel.open(file.resolveSibling("."), StandardOpenOption.READ)) {
            directory.force(true);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
