package dev.pulsepool.crash;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The transactions that faults have caught in doubt, as the servers and the log's files show them. */
final class Doubts {

    /** A state of the protocol in which a fault can catch a transaction. */
    enum Stage {
        /** A branch is prepared and the log has no decision, so it must be rolled back. */
        UNDECIDED,
        /** One branch has committed and the other is prepared, so a rollback would lose money. */
        HALF_COMMITTED,
        /** Both branches are prepared and the log says commit. */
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
        Map<String, Long> prepared = prepared();
        Set<String> logged = logged();
        Set<String> found = new HashSet<>();
        prepared.forEach((id, branches) -> {
            Stage decided = branches == 1 ? Stage.HALF_COMMITTED : Stage.DECIDED;
            if (!met.contains(id) && stage == (logged.contains(id) ? decided : Stage.UNDECIDED)) {
                found.add(id);
            }
        });
        return found;
    }

    /** Returns how many are fresh, which from then on they are not. */
    int take(Stage stage) {
        Set<String> found = fresh(stage);
        met.addAll(found);
        return found.size();
    }

    /** How many prepared branches each transaction has. Books on one server list the same ones. */
    Map<String, Long> prepared() {
        return books.stream()
                .flatMap(each -> each.prepared().stream())
                .distinct()
                .collect(Collectors.groupingBy(Books.Branch::transaction, Collectors.counting()));
    }

    /** The log has one file for each decision that is not carried out yet. */
    Set<String> logged() {
        return Set.copyOf(List.of(log.resolve("transactions").toFile().list()));
    }
}
