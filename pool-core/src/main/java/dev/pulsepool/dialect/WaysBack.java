package dev.pulsepool.dialect;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * What a pool has found out about its ways back to a clean session: the reset, and the undoing of each variable. The
 * first use of one is read back and compared. Safe for any thread; two that check the same way find the same.
 */
public final class WaysBack {

    private static final int MAX_VARIABLES = 256;

    /** The state of one way back. */
    public enum Proof {
        UNTRIED,
        PROVEN,
        /** It left something else than there was before. */
        WRONG,
        /** It cannot be taken at all. */
        UNAVAILABLE
    }

    private final Consumer<String> findings;
    private final Map<String, Proof> variables = new ConcurrentHashMap<>();
    private volatile Proof reset = Proof.UNTRIED;

    public WaysBack(Consumer<String> findings) {
        this.findings = findings;
    }

    public Proof ofReset() {
        return reset;
    }

    public void resetProved() {
        if (reset == Proof.UNTRIED) {
            reset = Proof.PROVEN;
        }
    }

    public void resetWentWrong(String how) {
        reset = Proof.WRONG;
        findings.accept("A reset does not lead back to a new session (" + how + "), so connections that need one are"
                + " replaced; set session.trust-calls=true or session.reset=never if that costs too many logins.");
    }

    public void resetIsUnavailable(String why) {
        reset = Proof.UNAVAILABLE;
        reportNoReset(why);
    }

    /** Says that some or all sessions cannot be reset. */
    public void reportNoReset(String why) {
        findings.accept("Sessions cannot be reset: " + why + ". What a procedure leaves in one stays, and a connection"
                + " with a lock or a temporary table is replaced; set session.reset=never to keep those too.");
    }

    /** Beyond the bound on names, a variable can be undone only by a reset. */
    public Proof ofVariable(String name) {
        Proof known = variables.get(name);
        if (known != null) {
            return known;
        }
        return variables.size() < MAX_VARIABLES
                ? variables.computeIfAbsent(name, first -> Proof.UNTRIED)
                : Proof.UNAVAILABLE;
    }

    public boolean mayUndo(String name) {
        Proof proof = ofVariable(name);
        return proof == Proof.UNTRIED || proof == Proof.PROVEN;
    }

    public boolean anyUntried(Collection<String> names) {
        return names.stream().anyMatch(name -> ofVariable(name) == Proof.UNTRIED);
    }

    /** Records the outcome for those of these variables that had none yet. */
    public void settle(Collection<String> names, Proof proof) {
        names.stream()
                .filter(name -> ofVariable(name) == Proof.UNTRIED)
                .forEach(name -> variables.replace(name, Proof.UNTRIED, proof));
    }

    /** Setting these variables back has not given the session that there was before. */
    public void undoWentWrong(Collection<String> names, String how) {
        List<String> blamed = names.stream()
                .filter(name -> ofVariable(name) == Proof.UNTRIED)
                .sorted()
                .toList();
        if (!blamed.isEmpty()) {
            settle(blamed, Proof.WRONG);
            findings.accept("Setting " + String.join(", ", blamed) + " back does not restore the session (" + how
                    + "), so a borrow that changes that costs a reset; use session-variables if all borrows want it.");
        }
    }

    /** The variables that borrowers have been seen to set, and that can be undone singly. */
    public List<String> undoableVariables() {
        return variables.keySet().stream().filter(this::mayUndo).toList();
    }
}
