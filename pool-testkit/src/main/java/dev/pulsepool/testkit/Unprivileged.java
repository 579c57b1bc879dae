package dev.pulsepool.testkit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** PostgreSQL and PgBouncer refuse to run as root, so root runs them as {@code nobody}. */
final class Unprivileged {
    private static final String USER = "nobody";

    private Unprivileged() {}

    static List<String> command(Path program, String... arguments) {
        List<String> command = new ArrayList<>();
        if (ServerFiles.ROOT) {
            Collections.addAll(command, "setpriv", "--reuid=" + USER, "--regid=65534", "--clear-groups");
        }
        command.add(program.toString());
        Collections.addAll(command, arguments);
        return command;
    }

    /** Gives a directory and all in it to the user that the server runs as. */
    static void handOver(Path directory) throws IOException {
        if (!ServerFiles.ROOT) {
            return;
        }
        var owner = directory.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName(USER);
        try (Stream<Path> paths = Files.walk(directory)) {
            for (Path path : paths.toList()) {
                Files.setOwner(path, owner);
            }
        }
    }
}
