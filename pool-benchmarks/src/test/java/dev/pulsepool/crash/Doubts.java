package dev.pulsepool.crash;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The transactions that faults have caught in doubt, as the servers and the log's files show them. */
final class Doubts {

    /** A state of the protocol in which a fault can catch a transaction. */
    enum Stage {
        /** A branch is prepared and the log has no decision, so it must be rolled back. */
        UNDECIDED,
        /** A branch is prepared and the log says commit. */
        DECIDED
    }

    private final List<Books> books;
    private final Path log;
    private final Set<String> met = new HashSet<>();

    Doubts(List<Books> books, Path log) {
        this.books = books;
        this.log = log;
    }

    /** Those in that stage now, without the ones that an earlier fault left there. */
    Set<String> fresh(Stage stage) {
        Set<String> found = prepared();
        found.removeAll(met);
        Set<String> logged = logged();
        found.removeIf(id -> logged.contains(id) != (stage == Stage.DECIDED));
        return found;
    }

    /** Returns how many are fresh, which from then on they are not. */
    int take(Stage stage) {
        Set<String> found = fresh(stage);
        met.addAll(found);
        return found.size();
    }

    Set<String> prepared() {
        Set<String> ids = new HashSet<>();
        books.forEach(each -> ids.addAll(each.prepared()));
        return ids;
    }

    /** The log has one file for each decision that is not carried out yet. */
    Set<String> logged() {
        return Set.copyOf(List.of(log.resolve("transactions").toFile().list()));
    }
}
